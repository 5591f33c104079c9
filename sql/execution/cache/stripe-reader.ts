// Scans cached stripes.

import { defineOperator } from '../../../packages/core/operator-registry.ts';
import { internalError } from '../../../packages/diagnostics/spark-error.ts';
import { ALL_ROWS, BATCH_ROWS, Batch, LazyColumn } from '../../columnar/batch.ts';
import { allocateValues } from '../../columnar/build/vector-writer.ts';
import { openTable, type SectionReader } from '../../columnar/codec/sections.ts';
import { readVector } from '../../columnar/codec/vector-codec.ts';
import { perArrayKind, rowLoop } from '../../columnar/compile.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { areIdentityCodes } from '../../columnar/identity-codes.ts';
import { layoutOf } from '../../columnar/layout.ts';
import { packedDictionary } from '../../columnar/strings/string-heap.ts';
import type { NumberArray, StoredArray } from '../../columnar/typed-arrays.ts';
import { Vector } from '../../columnar/vector.ts';
import { Arena } from '../../columnar/wasm/heap.ts';
import type { ValueRange } from '../../plan/clustered-columns.ts';
import type { KeyRange } from '../join/key-filter.ts';
import { type ColumnSummary, SUMMARY_LENGTH } from './stripe.ts';

type Widen = (from: StoredArray, rows: Int32Array, count: number, to: NumberArray) => void;

const widenLoops = (target: string): ((from: object) => Widen) =>
  perArrayKind(
    (kind) => `function widen${kind}To${target}(from, rows, count, to) {
      ${rowLoop(8, 'const value$ = from[row$];', 'to[row$] = value$;')}
    }`,
  );

const WIDEN: Readonly<Record<number, (from: object) => Widen>> = {
  1: widenLoops('Bytes'),
  4: widenLoops('Ints'),
  8: widenLoops('Doubles'),
};

const summaryOf = (sections: SectionReader): ColumnSummary =>
  sections.next(Float64Array, SUMMARY_LENGTH) as unknown as ColumnSummary;

/** Reads one column of stripe after stripe, into the same memory. */
class ColumnReader {
  private readonly type: DataType;
  private readonly arena: Arena;
  private widened: NumberArray | undefined;

  constructor(type: DataType, arena: Arena) {
    this.type = type;
    this.arena = arena;
  }

  open(sections: SectionReader, rowCount: number): Vector {
    summaryOf(sections);
    return readVector(sections, this.type, rowCount, (compressed, size) => this.expand(compressed, size));
  }

  read(column: Vector, from: number, to: number, rows: Int32Array, count: number, anyWidth?: boolean): Vector {
    const slice = column.slice(from, to);
    const { values, nulls, dictionary } = slice;
    if (dictionary !== null && areIdentityCodes(column.values)) {
      const offsets = dictionary.starts.subarray(from, to + 1);
      return new Vector(ALL_ROWS, nulls, packedDictionary(dictionary.bytes, offsets, false));
    }
    if (anyWidth) return slice;
    this.widened ??= allocateValues(layoutOf(this.type), BATCH_ROWS);
    const { widened } = this;
    if (values.constructor === widened.constructor) return slice;
    if (rows === ALL_ROWS) widened.set(values);
    else WIDEN[widened.BYTES_PER_ELEMENT](values)(values, rows, count, widened);
    return new Vector(widened, nulls, dictionary);
  }

  private expand(compressed: Uint8Array, size: number): Uint8Array {
    const { arena } = this;
    const [source, target] = [arena.store(compressed), arena.allocate(size)];
    if (!arena.heap.kernels.snappyDecompress(source, compressed.length, target, size, 0))
      throw internalError('A cached column is damaged');
    return arena.heap.bytesAt(target, size);
  }
}

export interface StripeScan {
  readonly types: readonly DataType[];
  readonly ordinals: readonly number[];
  /** A stripe is skipped if one of its columns has no value in the range that is given for it. */
  readonly ranges: readonly (KeyRange & { readonly ordinal: number })[];
}

export const SCAN_STRIPES = defineOperator<StripeScan, undefined, Batch>(
  'sql.scanStripes',
  async function* (scan, input) {
    const arena = new Arena();
    const readers = scan.types.map((type) => new ColumnReader(type, arena));
    input.task.onCompletion(() => arena.release());

    function* batchesOf(bytes: Uint8Array): Generator<Batch> {
      const { rowCount, column } = openTable(bytes);
      const isRuledOut = scan.ranges.some(({ ordinal, min, max }) => {
        const [, least, greatest] = summaryOf(column(ordinal));
        return greatest < min || least > max;
      });
      if (isRuledOut) return;
      input.task.metrics.inputRecords += rowCount;
      const opened: (Vector | undefined)[] = [];
      for (let from = 0; from < rowCount; from += BATCH_ROWS) {
        const to = Math.min(rowCount, from + BATCH_ROWS);
        const columnOf = (reader: ColumnReader, at: number): LazyColumn =>
          new LazyColumn((rows, count, anyWidth) => {
            opened[at] ??= reader.open(column(scan.ordinals[at]), rowCount);
            return reader.read(opened[at], from, to, rows, count, anyWidth);
          }, true);
        yield new Batch(readers.map(columnOf), to - from);
      }
      arena.release();
    }

    for await (const stripes of input.parent<Uint8Array>(0)) {
      for (const stripe of stripes) for (const batch of batchesOf(stripe)) yield [batch];
    }
  },
);

export interface StripeSurvey {
  readonly rows: number;
  readonly bytes: number;
  /** For each column that has no null. */
  readonly ranges: readonly (ValueRange | undefined)[];
}

/** Gives one survey for each partition, whose stripes have this many columns. */
export const SURVEY_STRIPES = defineOperator<number, undefined, StripeSurvey>(
  'sql.surveyStripes',
  async function* (columnCount, input) {
    const ranges = new Array<ValueRange | undefined>(columnCount).fill({ min: Infinity, max: -Infinity });
    const survey = { rows: 0, bytes: 0, ranges };
    for await (const stripes of input.parent<Uint8Array>(0)) {
      for (const stripe of stripes) {
        const { rowCount, column } = openTable(stripe);
        survey.rows += rowCount;
        survey.bytes += stripe.length;
        for (const [ordinal, range] of ranges.entries()) {
          const [hasNulls, min, max] = summaryOf(column(ordinal));
          ranges[ordinal] =
            range && !hasNulls ? { min: Math.min(range.min, min), max: Math.max(range.max, max) } : undefined;
        }
      }
    }
    yield [survey];
  },
);

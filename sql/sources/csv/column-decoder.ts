// Converts the selected cells of one CSV column into a vector.
import { ALL_ROWS, type ColumnLoader } from '../../columnar/batch.ts';
import { VectorWriter } from '../../columnar/build/vector-writer.ts';
import { type DataType, type Field, isNumeric, typeName } from '../../columnar/data-type.ts';
import { layoutOf } from '../../columnar/layout.ts';
import { Dictionary } from '../../columnar/strings/dictionary.ts';
import type { Value } from '../../columnar/values/value.ts';
import { Vector } from '../../columnar/vector.ts';
import { CsvCellKind } from '../../columnar/wasm/kernels.ts';
import { quoted } from '../../functions/cast/to-text.ts';
import { isDateTime } from '../../functions/coercion/common-type.ts';
import { type CellStyle, cellParser } from '../../functions/csv/cell-parser.ts';
import type { CsvOptions } from '../../functions/csv/csv-options.ts';
import { byteOf, NO_BYTE } from '../../functions/csv/dialect.ts';
import { UTC, zoneOf } from '../../functions/datetime/zone.ts';
import { rangeOf } from '../../functions/math/exact-numbers.ts';
import type { CellBlock } from './cell-block.ts';
import type { NullSpelling } from './file-plan.ts';

export interface CsvColumn extends Field {
  readonly style: CellStyle;
}

/** Where a column's cells are. */
export interface CellSource {
  readonly block: CellBlock;
  /** The column's position in the file. */
  readonly cell: number;
  readonly options: CsvOptions;
  readonly nulls: NullSpelling;
  onMalformed(row: number, reason: string): void;
}

/** What the kernel needs to convert a column's plain cells. */
interface PlainForm {
  readonly kind: CsvCellKind;
  readonly mark: number;
  readonly scale: number;
  readonly bound: number;
}

/** It leaves room to shift a time by its zone. */
const SAFE_BOUND = 9e15;

function plainFormOf({ type, style }: CsvColumn, options: CsvOptions): PlainForm | undefined {
  const whole = { mark: NO_BYTE, scale: 0, bound: SAFE_BOUND };
  const mark = byteOf(style.decimalMark);
  switch (type.kind) {
    case 'byte':
    case 'short':
    case 'int':
      return { ...whole, kind: CsvCellKind.int, bound: 2 ** (rangeOf(type).bits - 1) };
    case 'long':
      return { ...whole, kind: CsvCellKind.number };
    case 'decimal':
      return { kind: CsvCellKind.number, mark, scale: type.scale, bound: Number(`1e${type.precision}`) };
    case 'float':
    case 'double':
      return { kind: CsvCellKind.number, mark, scale: -1, bound: Infinity };
    case 'date':
      return (options.dateFormat ?? 'yyyy-MM-dd') === 'yyyy-MM-dd' ? { ...whole, kind: CsvCellKind.date } : undefined;
    case 'timestamp':
      return options.timestampFormat === undefined ? { ...whole, kind: CsvCellKind.dateTime } : undefined;
    case 'timestampNtz':
      return options.timestampNtzFormat === undefined ? { ...whole, kind: CsvCellKind.dateTime } : undefined;
    default:
      return undefined;
  }
}

/** What is still to be done to the kernel's doubles. */
function finisherOf(type: DataType, options: CsvOptions): ((value: number) => number) | undefined {
  if (type.kind !== 'timestamp') return type.kind === 'float' ? Math.fround : undefined;
  const zone = zoneOf(options.timeZone);
  return zone === UTC ? undefined : (local) => zone.toInstant(local) as number;
}

function spellingAdvice(type: DataType, text: string): string {
  if (isNumeric(type) && /^[+-]?\d+([.,]\d+)+$/.test(text) && !/^[^.,]*(\.\d{1,2})?$/.test(text)) {
    return ' (the option locale gives the decimal mark)';
  }
  return isDateTime(type) && /\d[./]\d+[./]\d/.test(text)
    ? ' (the options dateFormat and timestampFormat give its form)'
    : '';
}

/** Gives a row's value, or null if its cell is malformed. */
function rowParser(column: CsvColumn, { block, cell, options, onMalformed }: CellSource): (row: number) => Value {
  const parse = cellParser(column.type, options, column.style);
  return (row) => {
    const text = block.cellText(row, cell);
    const value = parse(text);
    if (value !== undefined) return value;
    const problem = `\`${column.name}\` is ${quoted(text ?? '')}, which is not of type ${typeName(column.type)}`;
    onMalformed(row, problem + spellingAdvice(column.type, text ?? ''));
    return null;
  };
}

function generalDecoder(column: CsvColumn, source: CellSource): ColumnLoader {
  const parseRow = rowParser(column, source);
  const writer = new VectorWriter(column.type, source.block.capacity);
  return (rows, count) => {
    writer.reset();
    for (let at = 0; at < count; at++) writer.set(rows[at], parseRow(rows[at]));
    return writer.finish();
  };
}

function plainDecoder(column: CsvColumn, source: CellSource, { kind, mark, scale, bound }: PlainForm): ColumnLoader {
  const { block } = source;
  const { arena, capacity, stride, quote } = block;
  const { heap } = arena;
  const allocateInts = (): Int32Array => heap.intsAt(arena.allocate(4 * capacity), capacity);
  const values =
    layoutOf(column.type) === 'int32' ? allocateInts() : heap.doublesAt(arena.allocate(8 * capacity), capacity);
  const [selected, rest] = [allocateInts(), allocateInts()];
  let others: VectorWriter | undefined;
  const cells = block.bounds.byteOffset + 4 * source.cell;
  const [parseRow, finish] = [rowParser(column, source), finisherOf(column.type, source.options)];

  return (rows, count) => {
    const rowsAt = selected.byteOffset;
    if (count === block.size) heap.kernels.sequence(0, 1, count, rowsAt);
    else for (let at = 0; at < count; at++) selected[at] = rows[at];
    // The kernel leaves the other rows as they are, and `finish` must not meet what an earlier owner left there.
    if (finish !== undefined) values.fill(0);
    const left = heap.kernels.parseCsvCells(
      kind,
      cells,
      stride,
      rowsAt,
      count,
      quote,
      mark,
      scale,
      bound,
      values.byteOffset,
      rest.byteOffset,
    );
    if (finish !== undefined) for (let at = 0; at < count; at++) values[rows[at]] = finish(values[rows[at]]);
    if (left === 0) return new Vector(values);

    others ??= new VectorWriter(column.type, capacity);
    others.reset();
    for (let at = 0; at < left; at++) {
      others.set(rest[at], parseRow(rest[at]));
      values[rest[at]] = others.values[rest[at]];
    }
    const { nulls, limbs } = others.finish();
    return new Vector(values, nulls, null, limbs);
  };
}

/** Strings are not copied: their dictionary points into the block. */
function stringDecoder({ block, cell, options, nulls: spelling }: CellSource): ColumnLoader {
  const { capacity } = block;
  const [starts, ends, nulls] = [new Int32Array(capacity), new Int32Array(capacity), new Uint8Array(capacity)];
  const nullBytes = new TextEncoder().encode(options.nullValue);
  const nullLength = nullBytes.length;
  const textMargin = { any: -1, bare: 1, quoted: 0 }[spelling];

  return (rows, count) => {
    const { bytes, bounds, stride, quote, size } = block;
    let hasNulls = false;
    for (let at = 0; at < count; at++) {
      const row = rows[at];
      const from = bounds[row * stride + cell];
      const to = bounds[row * stride + cell + 1] - 1;
      const margin = from < to && bytes[from] === quote ? 1 : 0;
      starts[row] = from + margin;
      ends[row] = to - margin;
      if (margin === textMargin) continue;
      if (from === to || (to - from - 2 * margin === nullLength && startsWith(bytes, from + margin, nullBytes))) {
        if (!hasNulls) nulls.fill(0);
        hasNulls = true;
        nulls[row] = 1;
      }
    }
    return new Vector(ALL_ROWS, hasNulls ? nulls : null, new Dictionary(bytes, starts, ends, size, false));
  };
}

function startsWith(bytes: Uint8Array, start: number, prefix: Uint8Array): boolean {
  for (let at = 0; at < prefix.length; at++) if (bytes[start + at] !== prefix[at]) return false;
  return true;
}

/** The loader reads whatever rows the block has when it is called. Its vector is valid until the next call. */
export function columnDecoder(column: CsvColumn, source: CellSource): ColumnLoader {
  const { options } = source;
  const { type, style } = column;
  if (layoutOf(type) === 'bytes' && !options.emptyValue) return stringDecoder(source);
  const form = plainFormOf(column, options);
  // A number that stands for NULL, such as -999, must not be taken at its face.
  const isNullPlain = cellParser(type, { ...options, nullValue: '' }, style)(options.nullValue) != null;
  return form === undefined || isNullPlain ? generalDecoder(column, source) : plainDecoder(column, source, form);
}

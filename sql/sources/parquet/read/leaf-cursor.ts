// Steps through a column within a nested value, one entry of levels at a time.

import { BATCH_ROWS } from '../../../columnar/batch.ts';
import type { DataType } from '../../../columnar/data-type.ts';
import { layoutOf } from '../../../columnar/layout.ts';
import { decodeUtf8 } from '../../../columnar/strings/utf8.ts';
import type { Value } from '../../../columnar/values/value.ts';
import { Arena, type Heap } from '../../../columnar/wasm/heap.ts';
import type { Address } from '../../../columnar/wasm/kernels.ts';
import { type ChunkReader, type DataPage, damagedLevels } from './chunk-reader.ts';
import type { LeafPlan } from './column-plan.ts';
import { damagedValues } from './encodings.ts';
import type { ValueTable } from './value-table.ts';

const BLOCK_ENTRIES = BATCH_ROWS;

/** The values do not borrow from the table. */
function valueReader(table: ValueTable, type: DataType, heap: Heap): (code: number) => Value {
  const { address } = table;
  const [ends] = table.others;
  const { bytes, ints, view } = heap;
  switch (layoutOf(type)) {
    case 'boolean':
      return (code) => bytes[address + code] !== 0;
    case 'int32':
      return (code) => view.getInt32(address + 4 * code, true);
    case 'bytes': {
      if (type.kind === 'binary') return (code) => bytes.slice(ints[(address >> 2) + code], ints[(ends >> 2) + code]);
      const buffer = Buffer.from(bytes.buffer);
      const texts = new Array<string | undefined>(table.size);
      return (code) => {
        texts[code] ??= decodeUtf8(buffer, ints[(address >> 2) + code], ints[(ends >> 2) + code]);
        return texts[code];
      };
    }
    default:
      return (code) => table.numberAt(heap, code);
  }
}

export class LeafCursor {
  /** The levels of the entry that is next. After the last, they are 0 and -1. */
  repetition = 0;
  definition = 0;
  private readonly chunk: ChunkReader;
  private readonly plan: LeafPlan;
  private readonly arena = new Arena();
  private readonly heap = this.arena.heap;
  private readonly repetitions = this.allocateBlock();
  private readonly definitions = this.allocateBlock();
  private readonly codes = this.allocateBlock();
  private page: DataPage | null = null;
  private valueAt: (code: number) => Value = () => null;
  /** How many entries of the chunk have been decoded, and how many values of the page. */
  private decoded = 0;
  private decodedValues = 0;
  /** Places in the decoded block. */
  private entry = -1;
  private entryCount = 0;
  private nextCode = 0;

  constructor(chunk: ChunkReader, plan: LeafPlan) {
    this.chunk = chunk;
    this.plan = plan;
  }

  /** Passes one entry, and returns its value. */
  take(): Value {
    const isPresent = this.definition === this.plan.leaf.definition && this.plan.type.kind !== 'null';
    const value = isPresent ? this.valueAt(this.codes[this.nextCode]) : null;
    this.advance();
    return value;
  }

  /** Passes one entry. The first call moves to the first. */
  advance(): void {
    if (this.definition < 0) throw new Error('it has fewer values than the columns beside it.');
    if (this.definition === this.plan.leaf.definition) this.nextCode++;
    if (++this.entry === this.entryCount && !this.decodeBlock()) {
      this.repetition = 0;
      this.definition = -1;
      return;
    }
    this.repetition = this.repetitions[this.entry];
    this.definition = this.definitions[this.entry];
  }

  /** Passes all the entries of one value that lies within `depth` lists. */
  skip(depth: number): void {
    do this.advance();
    while (this.repetition > depth);
  }

  release(): void {
    this.page?.arena.release();
    this.chunk.release();
    this.arena.release();
  }

  private allocateBlock(): Int32Array {
    return this.heap.intsAt(this.arena.allocate(4 * BLOCK_ENTRIES), BLOCK_ENTRIES).fill(0);
  }

  private nextPage(): DataPage {
    const previous = this.page;
    previous?.arena.release();
    const page = this.chunk.pageAt(this.decoded);
    if (page.table !== previous?.table) this.valueAt = valueReader(page.table, this.plan.type, this.heap);
    this.page = page;
    this.decodedValues = 0;
    return page;
  }

  private decodeLevels(runs: Address, target: Int32Array, count: number, highest: number): void {
    const { kernels } = this.heap;
    if (runs === 0) return;
    if (!kernels.readRuns(runs, target.byteOffset, count) || kernels.highestCode(target.byteOffset, count) > highest) {
      throw damagedLevels();
    }
  }

  private decodeBlock(): boolean {
    const isPageDone = this.page === null || this.decoded === this.page.end;
    if (isPageDone && this.chunk.isExhausted) return false;
    const page = isPageDone ? this.nextPage() : (this.page as DataPage);
    const { leaf, type } = this.plan;
    const count = Math.min(BLOCK_ENTRIES, page.end - this.decoded);
    this.decodeLevels(page.repetitions, this.repetitions, count, leaf.repetition);
    this.decodeLevels(page.definitions, this.definitions, count, leaf.definition);
    if (type.kind !== 'null') this.decodeCodes(page, count);
    this.decoded += count;
    this.entryCount = count;
    this.entry = 0;
    this.nextCode = 0;
    return true;
  }

  private decodeCodes(page: DataPage, entryCount: number): void {
    const { kernels } = this.heap;
    const { definitions } = this;
    const { definition } = this.plan.leaf;
    const target = this.codes.byteOffset;
    let count = 0;
    for (let entry = 0; entry < entryCount; entry++) count += definitions[entry] === definition ? 1 : 0;

    if (page.codes === 0) kernels.sequence(this.decodedValues, 1, count, target);
    else if (!kernels.readRuns(page.codes, target, count)) throw damagedValues();
    if (kernels.highestCode(target, count) >= page.table.size) throw damagedValues();
    this.decodedValues += count;
  }
}

// Parses the records of a JSON file, and lists their rows: their values, or the elements of their arrays.
import { unreadableFile } from '../../../packages/storage/file-errors.ts';
import { NO_INTS, withRoomUncleared } from '../../columnar/typed-arrays.ts';
import { ARRAY, KIND, NODE_SIZE, OBJECT, SPAN } from '../../columnar/wasm/json-nodes.ts';
import type { Address } from '../../columnar/wasm/kernels.ts';
import type { JsonSyntax } from '../../functions/json/json-options.ts';
import { MISSING, syntaxBits, threadTape, tooManyValues } from '../../functions/json/read/json-tape.ts';
import type { RecordBlock } from '../records/line-records.ts';

export interface MalformedRecord {
  readonly firstRow: number;
  readonly endRow: number;
  /** Of its text in `view`. */
  readonly start: Address;
  readonly end: Address;
  /** In the file's content. */
  readonly offset: number;
  readonly reason: string;
}

const COMMA = 0x2c;
const KIND_NAMES = ['null', 'boolean', 'boolean', 'number', 'number', 'number', 'number', 'string', 'array'];

/** What it has parsed is on the thread's tape, so it must be used before anything is awaited. */
export class RowParser {
  /** For each row. A record that is not JSON, or holds other things than objects, has one row that is `MISSING`. */
  nodes = NO_INTS;
  count = 0;
  textBytes = 0;
  /** Why each of those rows is. */
  private readonly faults = new Map<number, string>();
  /** For each row, the start and the end of its record. */
  private bounds = NO_INTS;
  private readonly tape = threadTape();
  private readonly syntax: number;
  private block: RecordBlock = { bytes: Buffer.alloc(0), offset: 0 };
  /** Added to a place in the block, it gives an address. */
  private base = 0;
  /** The place in the block and the number of the next record. */
  private position = 0;
  private record = 0;

  constructor(
    syntax: JsonSyntax,
    private readonly path: string,
  ) {
    this.syntax = syntaxBits(syntax);
  }

  get view(): DataView {
    return this.tape.heap.view;
  }

  open(block: RecordBlock): void {
    this.block = block;
    this.position = 0;
    this.record = 0;
  }

  /** Parses the block's next records, until they have `enough` rows. Gives whether any was left. */
  parse(enough: number): boolean {
    const { tape, position } = this;
    const { bytes, records } = this.block;
    const { kernels } = tape.heap;
    const length = records === undefined ? bytes.length : (records.at(-1)?.end ?? 0);
    if (records === undefined ? position >= length : this.record === records.length) return false;
    const base = tape.load(bytes.subarray(position, length)) - position;
    this.base = base;
    this.count = 0;
    this.faults.clear();

    if (records === undefined) {
      let at = base + position;
      while (at < base + length && this.count < enough) {
        const end = kernels.findLineEnd(at, base + length);
        this.addRecord(at, end);
        at = end + 1;
      }
      this.position = at - base;
    } else {
      while (this.record < records.length && this.count < enough) {
        const { start, end } = records[this.record++];
        this.addRecord(base + start, base + end);
        this.position = end;
      }
    }
    this.textBytes = this.position - position;
    return true;
  }

  /** In order. `mismatches` has more reasons, by row. */
  malformedRecords(mismatches?: ReadonlyMap<number, string>): MalformedRecord[] {
    const { bounds } = this;
    const records: MalformedRecord[] = [];
    for (const [row, reason] of [...this.faults, ...(mismatches ?? [])].sort(([a], [b]) => a - b)) {
      const [start, end] = [bounds[2 * row], bounds[2 * row + 1]];
      if (records.at(-1)?.start === start) continue;
      let [firstRow, endRow] = [row, row + 1];
      while (firstRow > 0 && bounds[2 * firstRow - 2] === start) firstRow--;
      while (endRow < this.count && bounds[2 * endRow] === start) endRow++;
      records.push({ firstRow, endRow, start, end, offset: this.block.offset + start - this.base, reason });
    }
    return records;
  }

  private addRecord(start: Address, end: Address): void {
    const firstRow = this.count;
    const fault = this.addRows(start, end);
    if (fault === undefined) return;
    this.count = firstRow;
    this.faults.set(firstRow, fault);
    this.addRow(MISSING, start, end);
  }

  /** Gives the reason, if the record is malformed. A comma may follow each value. */
  private addRows(start: Address, end: Address): string | undefined {
    const { tape } = this;
    for (let at = start; at < end; ) {
      const root = this.parseValue(at, end);
      if (root === MISSING)
        return tape.fault === 'blank' ? undefined : `it is not valid JSON, as ${tape.describeFault()}`;
      const { nodes } = tape;
      const last = root + nodes[root + SPAN];
      for (let row = nodes[root + KIND] === ARRAY ? root + NODE_SIZE : root; row < last; row += nodes[row + SPAN]) {
        if (nodes[row + KIND] !== OBJECT)
          return `it holds a JSON ${KIND_NAMES[nodes[row + KIND]]} where a row's object should be`;
        this.addRow(row, start, end);
      }
      at = tape.at + +(tape.heap.bytes[tape.at] === COMMA);
    }
    return undefined;
  }

  private parseValue(start: Address, end: Address): number {
    try {
      return this.tape.parse(start, end, this.syntax);
    } catch (error) {
      throw this.tape.fault === 'full' ? unreadableFile(this.path, `a record ${tooManyValues()}`, error) : error;
    }
  }

  private addRow(node: number, start: Address, end: Address): void {
    const row = this.count++;
    if (row === this.nodes.length) {
      this.nodes = withRoomUncleared(this.nodes, row + 256);
      this.bounds = withRoomUncleared(this.bounds, 2 * this.nodes.length);
    }
    this.nodes[row] = node;
    this.bounds[2 * row] = start;
    this.bounds[2 * row + 1] = end;
  }
}

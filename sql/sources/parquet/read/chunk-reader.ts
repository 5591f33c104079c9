// Opens the data pages of a column chunk in turn, passing over those that nobody wants.
import { Arena } from '../../../columnar/wasm/heap.ts';
import { type Address, RUN_CURSOR_SIZE } from '../../../columnar/wasm/kernels.ts';
import { bitWidth, Encoding, isDictionaryEncoding, PageType } from '../metadata/codes.ts';
import type { ThriftStruct } from '../metadata/thrift-reader.ts';
import type { LeafPlan } from './column-plan.ts';
import { damagedValues, decodeValues, type EncodedValues } from './encodings.ts';
import type { PageHeader, PageSource } from './page-source.ts';
import { tableMaker, ValueTable } from './values/value-table.ts';

/** A page, whatever its encoding, as levels and codes into a table. Values are numbered from the chunk's start. */
export interface DataPage {
  readonly start: number;
  readonly end: number;
  /** Cursors over runs, or 0 for levels that the column does not have. */
  readonly repetitions: Address;
  readonly definitions: Address;
  /** A cursor over runs, with a code for each value that is not null. If 0, the codes are 0, 1, 2, … */
  readonly codes: Address;
  readonly table: ValueTable;
  /** Holds everything but a dictionary. Whoever was given the page releases it. */
  readonly arena: Arena;
}

interface PageParts extends Pick<DataPage, 'repetitions' | 'definitions'> {
  readonly encoding: number;
  readonly values: EncodedValues;
}

export const damagedLevels = (): Error => new Error("a page's levels are damaged.");

function openRuns(start: Address, end: Address, width: number, arena: Arena): Address {
  const cursor = arena.allocate(RUN_CURSOR_SIZE);
  arena.heap.kernels.openRuns(cursor, start, end, width);
  return cursor;
}

/** Rewrites the long-deprecated packing of levels, which fills bytes from the top, as runs of one value. */
function openBitPackedLevels(start: Address, count: number, width: number, arena: Arena): Address {
  const runs = arena.allocate(2 * count);
  const { bytes, view } = arena.heap;
  for (let index = 0, bit = 0; index < count; index++, bit += width) {
    bytes[runs + 2 * index] = 2;
    bytes[runs + 2 * index + 1] =
      (view.getUint16(start + (bit >>> 3)) >> (16 - width - (bit & 7))) & ((1 << width) - 1);
  }
  return openRuns(runs, runs + 2 * count, width, arena);
}

export class ChunkReader {
  /** Null until a page needs it. */
  dictionary: ValueTable | null = null;
  private readonly plan: LeafPlan;
  private readonly source: PageSource;
  private readonly valueCount: number;
  private readonly makeTable: ReturnType<typeof tableMaker>;
  private readonly arena = new Arena();
  private dictionaryPage: PageHeader | null = null;
  private passed = 0;

  constructor(plan: LeafPlan, source: PageSource, valueCount: number) {
    this.plan = plan;
    this.source = source;
    this.valueCount = valueCount;
    this.makeTable = tableMaker(plan);
  }

  get isExhausted(): boolean {
    return this.passed === this.valueCount;
  }

  /** The page that holds value `index`, which lies beyond every page opened so far. */
  pageAt(index: number): DataPage {
    for (;;) {
      const header = this.source.next();
      if (header.type === PageType.INDEX) continue;
      if (header.details === undefined) throw new Error("a page's header is damaged.");
      if (header.type === PageType.DICTIONARY) {
        if (this.dictionaryPage !== null) throw new Error('it has two dictionaries in one row group.');
        this.dictionaryPage = header;
        // Reading it now, when the first page is wanted too, keeps the file's bytes in order.
        if (index === 0 && this.plan.type.kind !== 'null') this.loadDictionary();
        continue;
      }

      const start = this.passed;
      this.passed += header.details.size(1);
      if (this.passed > this.valueCount) throw new Error('its pages hold more values than the footer says.');
      if (this.passed > index) return this.open(header, header.details, start);
    }
  }

  release(): void {
    this.arena.release();
    this.source.release();
  }

  private open(header: PageHeader, details: ThriftStruct, start: number): DataPage {
    const arena = new Arena();
    try {
      const most = this.passed - start;
      const { repetitions, definitions, encoding, values } =
        header.type === PageType.DATA
          ? this.loadV1(header, details, most, arena)
          : this.loadV2(header, details, most, arena);
      const { codes, table } = this.openValues(encoding, values, arena);
      return { start, end: this.passed, repetitions, definitions, codes, table, arena };
    } catch (error) {
      arena.release();
      throw error;
    }
  }

  /** The levels are compressed with the values, and each kind follows its length. */
  private loadV1(header: PageHeader, details: ThriftStruct, most: number, arena: Arena): PageParts {
    const encoding = details.size(2);
    let at = this.source.load(header, 0, this.holdsWords(encoding), arena);
    const end = at + header.size;

    const openLevels = (highest: number, levelEncoding: number | undefined): Address => {
      if (highest === 0) return 0;
      const width = bitWidth(highest);
      const isBitPacked = levelEncoding === Encoding.BIT_PACKED;
      const start = isBitPacked ? at : at + 4;
      at = start + (isBitPacked ? Math.ceil((most * width) / 8) : arena.heap.view.getUint32(at, true));
      if (at > end) throw damagedLevels();
      return isBitPacked ? openBitPackedLevels(start, most, width, arena) : openRuns(start, at, width, arena);
    };
    const repetitions = openLevels(this.plan.leaf.repetition, details.number(4));
    const definitions = openLevels(this.plan.leaf.definition, details.number(3));
    return { repetitions, definitions, encoding, values: { start: at, end, most } };
  }

  /** The levels come first, never compressed, and the header has their lengths. */
  private loadV2(header: PageHeader, details: ThriftStruct, most: number, arena: Arena): PageParts {
    const { repetition, definition } = this.plan.leaf;
    const encoding = details.size(4);
    const levelBytes = details.size(6) + details.size(5);
    if (levelBytes > header.size) throw damagedLevels();
    const plainBytes = details.flag(7) === false ? header.size : levelBytes;
    const page = this.source.load(header, plainBytes, this.holdsWords(encoding), arena);
    const middle = page + details.size(6);
    return {
      repetitions: repetition === 0 ? 0 : openRuns(page, middle, bitWidth(repetition), arena),
      definitions: definition === 0 ? 0 : openRuns(middle, page + levelBytes, bitWidth(definition), arena),
      encoding,
      values: { start: page + levelBytes, end: page + header.size, most },
    };
  }

  private openValues(encoding: number, values: EncodedValues, arena: Arena): Pick<DataPage, 'codes' | 'table'> {
    const { start, end } = values;
    const { leaf, type } = this.plan;
    if (type.kind === 'null') return { codes: 0, table: new ValueTable(0, 0) };

    if (isDictionaryEncoding(encoding)) {
      const width = start < end ? arena.heap.bytes[start] : 0;
      if (width > 32) throw damagedValues();
      return { codes: openRuns(start + 1, end, width, arena), table: this.dictionary ?? this.loadDictionary() };
    }
    if (encoding === Encoding.RLE && leaf.physical === 'BOOLEAN') {
      return { codes: openRuns(start + 4, end, 1, arena), table: new ValueTable(2, arena.store(Uint8Array.of(0, 1))) };
    }
    return { codes: 0, table: this.makeTable(decodeValues(encoding, values, leaf, arena), arena) };
  }

  private loadDictionary(): ValueTable {
    const { arena, dictionaryPage: header } = this;
    // A chunk of nulls may do without one.
    const most = header?.details?.size(1) ?? 0;
    const start =
      header === null ? arena.allocate(0) : this.source.load(header, 0, this.holdsWords(Encoding.PLAIN), arena);
    const stored = decodeValues(
      Encoding.PLAIN,
      { start, end: start + (header?.size ?? 0), most },
      this.plan.leaf,
      arena,
    );
    this.dictionary = this.makeTable(stored, arena);
    return this.dictionary;
  }

  private holdsWords(encoding: number): boolean {
    return encoding === Encoding.PLAIN && this.plan.leaf.physical === 'INT64';
  }
}

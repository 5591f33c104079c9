// Collects one column of one row group, and encodes it page by page.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { BATCH_ROWS } from '../../../columnar/batch.ts';
import type { Value } from '../../../columnar/values/value.ts';
import type { Vector } from '../../../columnar/vector.ts';
import { Arena } from '../../../columnar/wasm/heap.ts';
import { type Compressor, compressorOf, maxCompressedSize, zlib } from '../codecs.ts';
import { HeapBuffer } from '../heap-buffer.ts';
import { MAX_PAGE_BYTES } from '../limits.ts';
import { bitWidth, Encoding, PageType, PHYSICAL_TYPES } from '../metadata/codes.ts';
import { ChunkStatistics } from './chunk-statistics.ts';
import { DictionaryBuilder } from './dictionary-builder.ts';
import { plainAppender, plainWidth, vectorAppender } from './plain-values.ts';
import { encodeThrift, type ThriftFields } from './thrift-writer.ts';
import type { WrittenLeaf } from './written-schema.ts';

export interface PageOptions {
  readonly codec: number;
  readonly pageBytes: number;
  readonly usesDictionaries: boolean;
}

export interface WrittenChunk {
  readonly parts: readonly Uint8Array[];
  readonly storedBytes: number;
  readonly uncompressedBytes: number;
  /** Its `ColumnChunk` for the footer. */
  readonly metadata: ThriftFields;
}

/** Short pages let a reader skip more. */
const PAGE_ENTRIES = 20_480;
const MAX_DICTIONARY_BYTES = 2 ** 20;
/** The name that goes with pages of version 1, and that every reader knows. */
const DICTIONARY_ENCODING = Encoding.PLAIN_DICTIONARY;

const presentRows = new Int32Array(BATCH_ROWS);

function appendRuns(page: HeapBuffer, integers: HeapBuffer, width: number): void {
  const count = integers.length / 4;
  const target = page.reserve(Math.ceil(count / 8 + 1) * (width + 2));
  page.length += page.heap.kernels.writeRuns(integers.address, count, width, target);
}

function appendLevels(page: HeapBuffer, levels: HeapBuffer, highest: number): void {
  page.claim(4);
  const start = page.length;
  appendRuns(page, levels, bitWidth(highest));
  page.heap.view.setInt32(page.address + start - 4, page.length - start, true);
}

export class ChunkWriter {
  storedBytes = 0;
  private readonly leaf: WrittenLeaf;
  private readonly options: PageOptions;
  private readonly repetitions = new HeapBuffer();
  private readonly definitions = new HeapBuffer();
  private readonly values = new HeapBuffer();
  private readonly appendPlain: (value: Value) => void;
  private readonly appendRows: (vector: Vector, rows: Int32Array) => void;
  private readonly compress: Compressor;
  private readonly statistics: ChunkStatistics;
  private readonly dictionary: DictionaryBuilder;
  private isDictionaryOpen: boolean;
  private presentInPage = 0;

  private readonly parts: Uint8Array[] = [];
  private readonly pagesByEncoding = new Map<number, number>();
  private valueCount = 0;
  private valueBytes = 0;
  private uncompressedBytes = 0;

  constructor(leaf: WrittenLeaf, options: PageOptions) {
    this.leaf = leaf;
    this.options = options;
    this.appendPlain = plainAppender(leaf, this.values);
    this.appendRows = vectorAppender(leaf, this.values);
    this.compress = compressorOf(options.codec, this.values.heap);
    this.statistics = new ChunkStatistics(leaf);
    this.dictionary = new DictionaryBuilder(plainWidth(leaf));
    this.isDictionaryOpen = options.usesDictionaries && leaf.physical !== 'BOOLEAN';
  }

  get heldBytes(): number {
    const buffers = this.repetitions.capacity + this.definitions.capacity + this.values.capacity;
    return this.storedBytes + buffers + this.dictionary.heldBytes;
  }

  /** Adds an entry of a nested column. `value` is null unless the entry is fully defined. */
  append(repetition: number, definition: number, value: Value): void {
    if (repetition === 0 && this.isPageFull()) this.finishPage();
    if (this.leaf.repetition > 0) this.repetitions.pushInt32(repetition);
    this.definitions.pushInt32(definition);
    if (value === null) return;
    this.appendPlain(value);
    this.presentInPage++;
  }

  /** Adds the selected rows of a column that is not nested. */
  appendVector(vector: Vector, rows: Int32Array, count: number): void {
    for (let from = 0; from < count; ) {
      if (this.isPageFull()) this.finishPage();
      const run = this.rowsThatFit(vector, rows.subarray(from, count));
      const present = this.appendDefinitions(vector.nulls, run);
      this.appendRows(vector, present);
      this.presentInPage += present.length;
      from += run.length;
    }
  }

  /** `position` is where in the file the chunk will start. */
  finish(position: number): WrittenChunk {
    this.finishPage();
    const { leaf, dictionary, pagesByEncoding } = this;
    const pageCounts: ThriftFields[] = [...pagesByEncoding].map(([encoding, count]) => ({
      1: PageType.DATA,
      2: encoding,
      3: count,
    }));
    const dataBytes = this.storedBytes;
    const hasDictionary = pagesByEncoding.has(DICTIONARY_ENCODING);
    if (hasDictionary) {
      this.statistics.include(dictionary.entries.address, dictionary.entries.end);
      const details = { 1: dictionary.size, 2: DICTIONARY_ENCODING };
      this.parts.unshift(...this.encodePage(dictionary.entries, { 1: PageType.DICTIONARY, 7: details }));
      pageCounts.unshift({ 1: PageType.DICTIONARY, 2: DICTIONARY_ENCODING, 3: 1 });
    }

    const { parts, storedBytes, uncompressedBytes } = this;
    const metadata = {
      1: PHYSICAL_TYPES.indexOf(leaf.physical),
      2: [Encoding.RLE, ...pagesByEncoding.keys()],
      3: leaf.path,
      4: this.options.codec,
      5: BigInt(this.valueCount),
      6: BigInt(uncompressedBytes),
      7: BigInt(storedBytes),
      9: BigInt(position + storedBytes - dataBytes),
      11: hasDictionary ? BigInt(position) : undefined,
      12: this.statistics.toThrift(),
      13: pageCounts,
      16: leaf.physical === 'BYTE_ARRAY' ? { 1: BigInt(this.valueBytes) } : undefined,
    };
    return { parts, storedBytes, uncompressedBytes, metadata: { 2: BigInt(position), 3: metadata } };
  }

  release(): void {
    for (const holder of [this.repetitions, this.definitions, this.values, this.dictionary]) holder.release();
  }

  private isPageFull(): boolean {
    return this.definitions.length >= 4 * PAGE_ENTRIES || this.values.length >= this.options.pageBytes;
  }

  /** As many of the first rows as fill the page, and at least one. */
  private rowsThatFit({ values, nulls, dictionary }: Vector, rows: Int32Array): Int32Array {
    const most = Math.min(rows.length, PAGE_ENTRIES - this.definitions.length / 4);
    let room = this.options.pageBytes - this.values.length;
    if (dictionary === null) return rows.subarray(0, Math.min(most, Math.ceil(room / plainWidth(this.leaf))));

    const { starts, ends } = dictionary;
    const codes = values as Int32Array;
    let count = 0;
    for (; count < most && room > 0; count++) {
      const row = rows[count];
      if (nulls === null || nulls[row] === 0) room -= 4 + ends[codes[row]] - starts[codes[row]];
    }
    return rows.subarray(0, count);
  }

  /** Returns the rows that are not null. */
  private appendDefinitions(nulls: Uint8Array | null, rows: Int32Array): Int32Array {
    const { heap } = this.definitions;
    const address = this.definitions.claim(4 * rows.length);
    if (nulls === null) {
      heap.kernels.sequence(1, 0, rows.length, address);
      return rows;
    }
    const levels = heap.intsAt(address, rows.length);
    let count = 0;
    for (let at = 0; at < rows.length; at++) {
      levels[at] = nulls[rows[at]] === 0 ? 1 : 0;
      presentRows[count] = rows[at];
      count += levels[at];
    }
    return presentRows.subarray(0, count);
  }

  private finishPage(): void {
    const { leaf, repetitions, definitions, values } = this;
    const entries = definitions.length / 4;
    const page = new HeapBuffer();
    try {
      if (leaf.repetition > 0) appendLevels(page, repetitions, leaf.repetition);
      appendLevels(page, definitions, leaf.definition);
      const encoding = this.appendCodes(page) ? DICTIONARY_ENCODING : this.appendPlainValues(page);
      const details = { 1: entries, 2: encoding, 3: Encoding.RLE, 4: Encoding.RLE };
      this.parts.push(...this.encodePage(page, { 1: PageType.DATA, 5: details }));
      this.pagesByEncoding.set(encoding, (this.pagesByEncoding.get(encoding) ?? 0) + 1);
    } finally {
      page.release();
    }

    this.valueCount += entries;
    this.valueBytes += values.length - 4 * this.presentInPage;
    this.statistics.nullCount += entries - this.presentInPage;
    this.presentInPage = 0;
    for (const buffer of [repetitions, definitions, values]) buffer.length = 0;
  }

  /** Declines once the dictionary is full, or if it does not make the first page smaller. */
  private appendCodes(page: HeapBuffer): boolean {
    const { dictionary, values, presentInPage } = this;
    const isFirst = dictionary.size === 0;
    if (!this.isDictionaryOpen) return false;
    const codes = new HeapBuffer();
    try {
      if (presentInPage > 0) dictionary.encode(values, presentInPage, codes);
      const width = bitWidth(Math.max(1, dictionary.size - 1));
      // Readers want all pages with codes before any plain one.
      if (isFirst && dictionary.entries.length + (presentInPage * width) / 8 >= values.length) {
        this.isDictionaryOpen = false;
        dictionary.release();
        return false;
      }
      const at = page.claim(1);
      page.heap.bytes[at] = width;
      appendRuns(page, codes, width);
      this.isDictionaryOpen = dictionary.entries.length < MAX_DICTIONARY_BYTES;
      return true;
    } finally {
      codes.release();
    }
  }

  private appendPlainValues(page: HeapBuffer): number {
    const { address, length, heap } = this.values;
    this.statistics.include(address, address + length);
    if (this.leaf.physical === 'BOOLEAN') {
      const size = Math.ceil(length / 8);
      const bits = heap.bytesAt(page.claim(size), size).fill(0);
      for (let at = 0; at < length; at++) bits[at >> 3] |= heap.bytes[address + at] << (at & 7);
    } else {
      heap.kernels.copyBytes(page.claim(length), address, length);
    }
    return Encoding.PLAIN;
  }

  /** The page's header and its compressed bytes, outside the heap. */
  private encodePage({ address, length }: HeapBuffer, header: ThriftFields): Uint8Array[] {
    if (length > MAX_PAGE_BYTES) {
      throw new SparkError(
        'TASK_WRITE_FAILED',
        `A row of \`${this.leaf.path[0]}\` needs a Parquet page of ${length} bytes, and the limit is ${MAX_PAGE_BYTES}.`,
      );
    }
    const arena = new Arena();
    try {
      const body = new Uint8Array(this.compress(address, length, arena.allocate(maxCompressedSize(length))));
      const head = encodeThrift({ ...header, 2: length, 3: body.length, 4: zlib().crc32(body) | 0 });
      this.storedBytes += head.length + body.length;
      this.uncompressedBytes += head.length + length;
      return [head, body];
    } finally {
      arena.release();
    }
  }
}

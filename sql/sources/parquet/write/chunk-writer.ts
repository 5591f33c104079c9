// Collects one column of one row group, and encodes it page by page.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import type { Dictionary } from '../../../columnar/strings/dictionary.ts';
import { copyInto } from '../../../columnar/typed-arrays.ts';
import type { Vector } from '../../../columnar/vector.ts';
import { Arena } from '../../../columnar/wasm/heap.ts';
import { type Compressor, compressorOf, maxCompressedSize, zlib } from '../codecs.ts';
import { HeapBuffer } from '../heap-buffer.ts';
import { MAX_PAGE_BYTES } from '../limits.ts';
import { bitWidth, Encoding, PageType, PHYSICAL_TYPES } from '../metadata/codes.ts';
import { ChunkStatistics } from './chunk-statistics.ts';
import { DictionaryBuilder } from './dictionary-builder.ts';
import { appendRuns, type Entries, PageLevels } from './page-levels.ts';
import { plainAppender, plainWidth } from './plain-values.ts';
import { canRecode, Recoder } from './recoder.ts';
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

export class ChunkWriter {
  storedBytes = 0;
  private readonly leaf: WrittenLeaf;
  private readonly options: PageOptions;
  private readonly levels: PageLevels;
  /** The page's values are those with codes, and then the plain ones. */
  private readonly codes = new HeapBuffer();
  private readonly values = new HeapBuffer();
  private readonly recoder = new Recoder();
  private readonly appendRows: (vector: Vector, rows: Int32Array) => void;
  private readonly compress: Compressor;
  private readonly statistics: ChunkStatistics;
  private readonly dictionary: DictionaryBuilder;
  private isDictionaryOpen: boolean;
  private presentInPage = 0;
  /** What the page's values take when they are plain. */
  private bytesInPage = 0;

  private readonly parts: Uint8Array[] = [];
  private readonly pagesByEncoding = new Map<number, number>();
  private valueCount = 0;
  private valueBytes = 0;
  private uncompressedBytes = 0;

  constructor(leaf: WrittenLeaf, options: PageOptions) {
    this.leaf = leaf;
    this.options = options;
    this.levels = new PageLevels(leaf);
    this.appendRows = plainAppender(leaf, this.values);
    this.compress = compressorOf(options.codec, this.values.heap, leaf.physical === 'BYTE_ARRAY');
    this.statistics = new ChunkStatistics(leaf);
    this.dictionary = new DictionaryBuilder(plainWidth(leaf));
    this.isDictionaryOpen = options.usesDictionaries && leaf.physical !== 'BOOLEAN';
  }

  get heldBytes(): number {
    const buffers = this.levels.heldBytes + this.codes.capacity + this.values.capacity + this.recoder.heldBytes;
    return this.storedBytes + buffers + this.dictionary.heldBytes;
  }

  append(vector: Vector, entries: Entries): void {
    for (let from = 0; from < entries.rows.length; ) {
      if (this.levels.count >= PAGE_ENTRIES || this.bytesInPage >= this.options.pageBytes) this.finishPage();
      const to = this.fillPage(vector, entries, from);
      const present = this.levels.append(vector, entries, from, to);
      // The first page decides whether the dictionary pays, and needs its plain values if not.
      const isCoded = this.isDictionaryOpen && this.dictionary.size > 0;
      if (isCoded && canRecode(vector.dictionary)) this.appendRecoded(vector, vector.dictionary, present);
      else this.appendRows(vector, present);
      this.presentInPage += present.length;
      if (vector.dictionary === null) this.bytesInPage += present.length * plainWidth(this.leaf);
      from = to;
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
      this.parts.unshift(this.encodePage(dictionary.entries, { 1: PageType.DICTIONARY, 7: details }));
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
    for (const holder of [this.levels, this.codes, this.values, this.dictionary]) holder.release();
  }

  /** Where the entries end that fill the page. They are whole rows, and at least one. Strings are counted here. */
  private fillPage(vector: Vector, { rows, repetitions }: Entries, from: number): number {
    const room = this.options.pageBytes - this.bytesInPage;
    const most = Math.min(rows.length, from + PAGE_ENTRIES - this.levels.count);
    const hasStrings = vector.dictionary !== null;
    const filled = hasStrings
      ? this.countStrings(vector, rows, from, most, room)
      : Math.min(most, from + Math.ceil(room / plainWidth(this.leaf)));
    let to = filled;
    while (repetitions !== null && to < rows.length && repetitions[to] !== 0) to++;
    if (hasStrings) this.countStrings(vector, rows, filled, to, Number.MAX_SAFE_INTEGER);
    return to;
  }

  private countStrings(vector: Vector, rows: Int32Array, from: number, to: number, room: number): number {
    const { starts, ends } = vector.dictionary as Dictionary;
    const { nulls } = vector;
    const codes = vector.values as Int32Array;
    let bytes = 0;
    let at = from;
    for (; at < to && bytes < room; at++) {
      const row = rows[at];
      if (row >= 0 && (nulls === null || nulls[row] === 0)) bytes += 4 + ends[codes[row]] - starts[codes[row]];
    }
    this.bytesInPage += bytes;
    return at;
  }

  private appendRecoded(vector: Vector, source: Dictionary, rows: Int32Array): void {
    const { codes, recoder } = this;
    const theirs = vector.values as Int32Array;
    this.encodePlainValues();
    const unseen = recoder.unseenRows(source, theirs, rows);
    if (unseen.length > 0) {
      this.appendRows(vector, unseen);
      this.dictionary.encode(this.values, unseen.length, codes);
      this.values.length = 0;
      codes.length -= 4 * unseen.length;
      recoder.learn(theirs, unseen, codes.heap.intsAt(codes.end, unseen.length));
    }
    recoder.recode(theirs, rows, codes.heap.intsAt(codes.claim(4 * rows.length), rows.length));
  }

  /** Gives codes to the values that have none. Returns how many bytes they took, which are still there. */
  private encodePlainValues(): number {
    const { values, codes } = this;
    const { length } = values;
    if (length > 0) this.dictionary.encode(values, this.presentInPage - codes.length / 4, codes);
    values.length = 0;
    return length;
  }

  private finishPage(): void {
    const entries = this.levels.count;
    const page = new HeapBuffer();
    try {
      this.levels.moveTo(page);
      const encoding = this.appendCodes(page) ? DICTIONARY_ENCODING : this.appendPlainValues(page);
      const details = { 1: entries, 2: encoding, 3: Encoding.RLE, 4: Encoding.RLE };
      this.parts.push(this.encodePage(page, { 1: PageType.DATA, 5: details }));
      this.pagesByEncoding.set(encoding, (this.pagesByEncoding.get(encoding) ?? 0) + 1);
    } finally {
      page.release();
    }

    this.valueCount += entries;
    this.valueBytes += this.bytesInPage - 4 * this.presentInPage;
    this.statistics.nullCount += entries - this.presentInPage;
    this.presentInPage = 0;
    this.bytesInPage = 0;
    this.codes.length = 0;
    this.values.length = 0;
  }

  /** Declines once the dictionary is full, or if it does not make the first page smaller. */
  private appendCodes(page: HeapBuffer): boolean {
    const { dictionary, presentInPage } = this;
    const isFirst = dictionary.size === 0;
    if (!this.isDictionaryOpen) return false;
    const plainBytes = this.encodePlainValues();
    const width = bitWidth(Math.max(1, dictionary.size - 1));
    // Readers want all pages with codes before any plain one.
    if (isFirst && dictionary.entries.length + (presentInPage * width) / 8 >= plainBytes) {
      this.isDictionaryOpen = false;
      this.values.length = plainBytes;
      dictionary.release();
      return false;
    }
    const at = page.claim(1);
    page.heap.bytes[at] = width;
    appendRuns(page, this.codes, width);
    this.isDictionaryOpen = dictionary.entries.length < MAX_DICTIONARY_BYTES;
    return true;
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
  private encodePage({ address, length }: HeapBuffer, header: ThriftFields): Uint8Array {
    if (length > MAX_PAGE_BYTES) {
      throw new SparkError(
        'TASK_WRITE_FAILED',
        `A row of \`${this.leaf.path[0]}\` needs a Parquet page of ${length} bytes, and the limit is ${MAX_PAGE_BYTES}.`,
      );
    }
    const arena = new Arena();
    try {
      const body = this.compress(address, length, arena.allocate(maxCompressedSize(length)));
      const head = encodeThrift({ ...header, 2: length, 3: body.length, 4: zlib().crc32(body) | 0 });
      this.storedBytes += head.length + body.length;
      this.uncompressedBytes += head.length + length;
      const stored = Buffer.allocUnsafe(head.length + body.length);
      stored.set(head);
      copyInto(stored, body, head.length);
      return stored;
    } finally {
      arena.release();
    }
  }
}

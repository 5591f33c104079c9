// Steps over streams of chunks. They keep a synchronous stream synchronous, as users' iterators need it so.
import type { Chunks } from '../engine.ts';
import { estimateSize } from '../memory/estimate-size.ts';

/** Few enough that a chunk dies young and stays in the processor's cache. */
export const CHUNK_RECORDS = 1024;
const CHUNK_BYTES = 2 ** 20;
const CHUNK_GROWTH = 8;

/** Chunks that must be waited for once, and may be synchronous from then on. */
class Later<T> implements AsyncIterable<readonly T[]> {
  constructor(readonly open: () => Promise<Chunks<T>>) {}

  async *[Symbol.asyncIterator](): AsyncGenerator<readonly T[]> {
    yield* await opened(this);
  }
}

export const later = <T>(open: () => Promise<Chunks<T>>): Chunks<T> => new Later(open);

export async function opened<T>(chunks: Chunks<T>): Promise<Chunks<T>> {
  let open = chunks;
  while (open instanceof Later) open = await open.open();
  return open;
}

export const isSynchronous = <T>(chunks: Chunks<T>): chunks is Iterable<readonly T[]> => Symbol.iterator in chunks;

type Expansion<T, U> = (chunk: readonly T[]) => Iterable<readonly U[]>;

function* expandNow<T, U>(chunks: Iterable<readonly T[]>, each: Expansion<T, U>, end?: () => Iterable<readonly U[]>) {
  for (const chunk of chunks) yield* each(chunk);
  if (end !== undefined) yield* end();
}

async function* expandAsync<T, U>(chunks: Chunks<T>, each: Expansion<T, U>, end?: () => Iterable<readonly U[]>) {
  for await (const chunk of chunks) for (const made of each(chunk)) yield made;
  if (end !== undefined) for (const made of end()) yield made;
}

/** Replaces each chunk by any number of others, and then adds those of `end`. */
export function expand<T, U>(chunks: Chunks<T>, each: Expansion<T, U>, end?: () => Iterable<readonly U[]>): Chunks<U> {
  if (chunks instanceof Later) return later(async () => expand(await opened(chunks), each, end));
  return isSynchronous(chunks) ? expandNow(chunks, each, end) : expandAsync(chunks, each, end);
}

/** Hands each chunk to `consume`, until that returns `false`. */
// biome-ignore lint/suspicious/noConfusingVoidType: most consumers return nothing
export async function drain<T>(chunks: Chunks<T>, consume: (chunk: readonly T[]) => boolean | void): Promise<void> {
  const open = chunks instanceof Later ? await opened(chunks) : chunks;
  if (isSynchronous(open)) {
    for (const chunk of open) if (consume(chunk) === false) return;
  } else {
    for await (const chunk of open) if (consume(chunk) === false) return;
  }
}

/** Pulls chunks one at a time, of either kind of stream. */
export async function* cursorOver<T>(chunks: Chunks<T>): AsyncGenerator<readonly T[], void> {
  yield* chunks;
}

/** How long a chunk may be. It starts small and follows the size of the records, which may be huge. */
export class ChunkLimit {
  records = 4;

  /** Gives back the full chunk that it learns from. */
  after<T>(chunk: T[]): T[] {
    const fitting = Math.floor(CHUNK_BYTES / (1 + estimateSize(chunk[chunk.length - 1])));
    this.records = Math.max(1, Math.min(fitting, CHUNK_RECORDS, this.records * CHUNK_GROWTH));
    return chunk;
  }
}

export function* slicesOf<T>(records: readonly T[]): Generator<readonly T[]> {
  const limit = new ChunkLimit();
  for (let at = 0; at < records.length; ) {
    const slice = records.slice(at, at + limit.records);
    at += slice.length;
    yield limit.after(slice);
  }
}

export function* chunked<T>(records: Iterable<T>): Generator<readonly T[]> {
  const limit = new ChunkLimit();
  let chunk: T[] = [];
  for (const record of records) {
    if (chunk.push(record) < limit.records) continue;
    yield limit.after(chunk);
    chunk = [];
  }
  if (chunk.length > 0) yield chunk;
}

export async function* chunkedAsync<T>(records: AsyncIterable<T>): AsyncGenerator<readonly T[]> {
  const limit = new ChunkLimit();
  let chunk: T[] = [];
  for await (const record of records) {
    if (chunk.push(record) < limit.records) continue;
    yield limit.after(chunk);
    chunk = [];
  }
  if (chunk.length > 0) yield chunk;
}

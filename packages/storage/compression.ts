// Whole-file compression of text formats, known by the file's extension.
import type { Transform } from 'node:stream';
import { SparkError } from '../diagnostics/spark-error.ts';
import { unreadableFile } from './file-errors.ts';
import type { InputFile, OutputFile } from './file-system.ts';
import { fileChunks } from './read/byte-source.ts';

export type Codec = 'gzip' | 'deflate';

export const CODEC_EXTENSIONS: Readonly<Record<Codec, string>> = { gzip: '.gz', deflate: '.deflate' };

const CHUNK_BYTES = 256 * 1024;

export function codecOfPath(path: string): Codec | null {
  const extension = /\.(gz|deflate|bz2|zst|lz4|snappy|xz|zip)$/i.exec(path)?.[1].toLowerCase();
  if (extension === undefined) return null;
  if (extension === 'gz' || extension === 'deflate') return extension === 'gz' ? 'gzip' : 'deflate';
  throw unreadableFile(path, `text in .${extension} files is not supported. Unpack it, or compress it with gzip.`);
}

/** Takes a short name or the name of Hadoop's class. Null stands for no compression. */
export function codecNamed(name: string | undefined): Codec | null {
  const short = name?.toLowerCase().replace(/^org\.apache\.hadoop\.io\.compress\.(\w+)codec$/, '$1') ?? 'none';
  if (short === 'none' || short === 'uncompressed') return null;
  if (short === 'gzip' || short === 'deflate') return short;
  if (short === 'default') return 'deflate';
  throw new SparkError(
    'CODEC_NOT_AVAILABLE.WITH_AVAILABLE_CODECS_SUGGESTION',
    `Text cannot be compressed with '${name}'. Use gzip, deflate or none.`,
  );
}

async function pastZeros(input: InputFile, start: number): Promise<number> {
  let position = start;
  for await (const chunk of fileChunks(input, start, start)) {
    const found = chunk.findIndex((byte) => byte !== 0);
    if (found >= 0) return position + found;
    position += chunk.length;
  }
  return position;
}

/** The whole of a file's content, unpacked if its name says that it is compressed. */
export async function* contentChunks(input: InputFile): AsyncGenerator<Uint8Array> {
  if (codecOfPath(input.path) === null || input.size === 0) return yield* fileChunks(input);
  const [{ createUnzip }, { pipeline }] = await Promise.all([import('node:zlib'), import('node:stream')]);
  try {
    // The library stops without a word at the end of a stream, so whatever follows must be another, or padding.
    for (let start = 0; start < input.size; ) {
      const unzip = createUnzip({ chunkSize: CHUNK_BYTES });
      // A failure of the pipeline also ends the iteration, which reports it.
      yield* pipeline(fileChunks(input, start), unzip, () => {});
      start = await pastZeros(input, start + unzip.bytesWritten);
    }
  } catch (cause) {
    if (cause instanceof SparkError) throw cause;
    throw unreadableFile(input.path, `its compressed data is damaged (${(cause as Error).message}).`, cause);
  }
}

export async function compressing(output: OutputFile, codec: Codec | null): Promise<OutputFile> {
  if (codec === null) return output;
  const [zlib, { finished }] = await Promise.all([import('node:zlib'), import('node:stream/promises')]);
  const stream: Transform = (codec === 'gzip' ? zlib.createGzip : zlib.createDeflate)({ chunkSize: CHUNK_BYTES });
  const packed: Uint8Array[] = [];
  stream.on('data', (chunk: Uint8Array) => packed.push(chunk));
  const drain = async (): Promise<void> => {
    for (const chunk of packed.splice(0)) await output.write(chunk);
  };
  return {
    async write(bytes) {
      await new Promise<void>((resolve, reject) => stream.write(bytes, (error) => (error ? reject(error) : resolve())));
      await drain();
    },
    async close() {
      await finished(stream.end());
      await drain();
      await output.close();
    },
    async abort() {
      stream.destroy();
      await output.abort();
    },
  };
}

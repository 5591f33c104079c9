// Bytes to text: chardet names the encoding and iconv-lite decodes it. What they cannot decode is an error.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { unreadableFile } from '../../../packages/storage/file-errors.ts';
import type { Options } from '../../functions/records/options.ts';

/** After the name of an encoding, it lets U+FFFD stand for bytes that are not of it. */
const REPLACING = /\/\/replace$/i;

const WEB_DEFAULT = 'windows-1252';
/** Of 100. Below it, chardet takes Russian for Hebrew and a degree sign for Japanese. */
const LEAST_CONFIDENCE = 45;

export const isUtf8Name = (charset: string): boolean => /^utf-?8$/i.test(charset);

export const encodingOption = (options: Options): string | undefined => options.text('encoding', 'charset');

/** `place` names the bytes, as in `line 7`. */
export const undecodable = (path: string, place: string, charset: string): SparkError =>
  unreadableFile(
    path,
    `${place} is not ${charset}. Set the option encoding to that of the file, such as windows-1252 or Shift_JIS, ` +
      `or to ${charset}//REPLACE to read such bytes as U+FFFD.`,
  );

export async function loadCharsets(charset: string): Promise<typeof import('iconv-lite')> {
  const { default: iconv } = await import('iconv-lite');
  if (iconv.encodingExists(charset)) return iconv;
  const advice = 'Use a name such as UTF-8, UTF-16LE, windows-1252 or Shift_JIS.';
  throw new SparkError('INVALID_PARAMETER_VALUE.CHARSET', `There is no encoding named '${charset}'. ${advice}`);
}

/** The web's name for an ISO code page is that of the Windows one which extends it. */
function webName(name: string, path: string): string {
  try {
    return new TextDecoder(name).encoding;
  } catch {
    throw undecodable(path, 'its start', 'UTF-8');
  }
}

/**
 * chardet ranks code pages mostly by the ASCII that they share, so a narrow lead says nothing of the other bytes. Only
 * a clear one overturns the web's default.
 */
export async function detectCharset(bytes: Buffer, path: string): Promise<string> {
  const { default: chardet } = await import('chardet');
  const ranking = chardet.analyse(bytes);
  const { name = '', confidence = 0 } = ranking[0] ?? {};
  if (name.startsWith('UTF')) return name;
  // UTF-8 with a few stray bytes would pass for any code page, with all its sound characters spoilt.
  if (ranking.some((each) => each.name === 'UTF-8')) return 'UTF-8';
  const charset = webName(name, path);
  const { decode } = await loadCharsets(charset);
  const western = ranking.find((each) => /^(ISO-8859-1|windows-1252)$/.test(each.name))?.confidence ?? 0;
  if (confidence <= 2 * western || decode(bytes, charset) === decode(bytes, WEB_DEFAULT)) return WEB_DEFAULT;
  if (confidence >= LEAST_CONFIDENCE) return charset;
  throw undecodable(path, `its start, which may be ${charset},`, 'UTF-8');
}

/** The same text as UTF-8. */
export async function* transcoded(
  chunks: AsyncIterable<Uint8Array>,
  label: string,
  path: string,
): AsyncGenerator<Uint8Array> {
  const charset = label.replace(REPLACING, '');
  const decoder = (await loadCharsets(charset)).getDecoder(charset);
  // The decoder puts U+FFFD for what it cannot read, except in UTF-16 and UTF-32, whose text may hold that itself.
  const damage = /^utf-?(16|32)/i.test(charset) ? /\p{Surrogate}/u : /\ufffd/;
  const encoded = (text: string): Buffer => {
    const at = label === charset ? text.search(damage) : -1;
    if (at < 0) return Buffer.from(text);
    throw undecodable(path, `what follows ${JSON.stringify(text.slice(Math.max(0, at - 30), at))}`, charset);
  };

  let held = '';
  for await (const chunk of chunks) {
    const text = held + decoder.write(Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length));
    // The halves of a surrogate pair must be encoded together.
    held = /[\ud800-\udbff]/.test(text.slice(-1)) ? text.slice(-1) : '';
    yield encoded(text.slice(0, text.length - held.length));
  }
  yield encoded(held + (decoder.end() ?? ''));
}

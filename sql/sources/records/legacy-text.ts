// Reads text that was taken for UTF-8 and is not. It is decided byte by byte, so a file may change its mind anywhere.
import { isUtf8 } from 'node:buffer';
import { unreadableFile } from '../../../packages/storage/file-errors.ts';

/** What windows-1252 has from 0x80 on, where Latin-1 has control characters. */
const WINDOWS_EXTRAS = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';

/** Western languages have no word with this many accented letters in a row. */
const FOREIGN_RUN = 4;

const sequenceLength = (lead: number): number => (lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : 2);

function decodeRun(run: string, path: string): string {
  const bytes = Buffer.from(run, 'latin1');
  let text = '';
  let strays = 0;
  for (let at = 0; at < bytes.length; ) {
    const sequence = bytes.subarray(at, at + sequenceLength(bytes[at]));
    const isSound = isUtf8(sequence);
    text += isSound ? sequence.toString() : (WINDOWS_EXTRAS[bytes[at] - 0x80] ?? run[at]);
    at += isSound ? sequence.length : 1;
    if (!isSound) strays++;
  }
  if (strays < FOREIGN_RUN || new Set(run).size === 1) return text;
  throw unreadableFile(
    path,
    `it is not UTF-8, and as windows-1252 it would hold '${text.slice(0, 20)}'. ` +
      'Name its encoding in the option encoding, such as windows-1251, Shift_JIS, GBK or EUC-KR.',
  );
}

/** Keeps what is UTF-8, and reads the other bytes as windows-1252, unless they are plainly something else. */
export const decodeLegacyText = (bytes: Buffer, path: string): string =>
  bytes.toString('latin1').replace(/[\x80-\xff]+/g, (run) => decodeRun(run, path));

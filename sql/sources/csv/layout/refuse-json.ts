// Refuses JSON that is read as CSV, which would be cut at its commas into cells that mean nothing.
import { unreadableFile } from '../../../../packages/storage/file-errors.ts';
import { openingText, type SampleSource } from './sample.ts';

/** Brackets, and then a key or a line break before a value. In standard CSV, no quote stands within a bare cell. */
const OPENING = /^(?:\[\s*)*(?:\{\s*"(?:[^"\\\n]|\\.)*"\s*:|\[\s*\n\s*[-\d"[]|\[\s*\[\s*[-\d"])/;

function isJsonArray(line: string): boolean {
  try {
    // A lone `[1]` is a cell, and comes to no harm.
    return /^\[.*[,"]/.test(line) && Array.isArray(JSON.parse(line));
  } catch {
    return false;
  }
}

export function refuseJson(source: SampleSource): void {
  const text = openingText(source).trimStart();
  const [line] = text.split(/[\r\n]/, 1);
  // A value with more cells after it is a column of JSON.
  if (!isJsonArray(line) && (!OPENING.test(text) || /[}\]][\t;|]/.test(line.replace(/"(?:[^"\\]|\\.)*"/g, '')))) return;
  throw unreadableFile(
    source.path,
    'it holds JSON, not CSV. Read it as json or text, or set the option detect to false to cut it as CSV all the same.',
  );
}

// The texts of the records in a split of a JSON file, which may have one a line or span lines.
import type { TaskRuntime } from '../../../packages/core/engine.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import type { FileSplit } from '../../../packages/storage/read/splits.ts';
import { JsonCursor, JsonSyntaxError } from '../../functions/json/json-cursor.ts';
import type { JsonOptions } from '../../functions/json/json-options.ts';
import { detectEncoding, readHead, type TextEncoding } from '../records/content.ts';
import { framedRuns, lineRuns, separatorFramer, type TextRun } from '../records/line-records.ts';
import { ProblemLog } from '../records/problem-log.ts';
import { ValueFramer } from './value-framer.ts';

/** Plain data. */
export interface JsonFileOptions {
  readonly options: JsonOptions;
  readonly charset: string | undefined;
  readonly multiLine: boolean | undefined;
  readonly lineSeparator: string | undefined;
  readonly maxRecordBytes: number;
}

const HEAD_BYTES = 64 * 1024;

/** Whether the file's first value goes on beyond its line, or is an array too long to be worth holding as one line. */
async function spansLines(input: InputFile, encoding: TextEncoding, options: JsonOptions): Promise<boolean> {
  const { bytes, isWhole } = await readHead(input, encoding.charset, HEAD_BYTES);
  const text = bytes.toString('utf8', encoding.start).trimStart();
  // A file that opens with a bracket alone on its line is indented, however sound the rest is.
  if (/^(?:\/\/.*[\r\n]\s*)*[[{][ \t]*[\r\n]/.test(text)) return true;
  const cursor = new JsonCursor(options).reset(text);
  const crossedLine = (): boolean => /[\r\n]/.test(text.slice(0, cursor.at));
  try {
    cursor.skipValue();
    return crossedLine();
  } catch (error) {
    if (!(error instanceof JsonSyntaxError)) throw error;
    // The head may end within a word or an escape.
    const isCutByHead = !isWhole && cursor.at > text.length - 10;
    return isCutByHead ? text[0] === '[' || crossedLine() : text[0] === '[' && crossedLine();
  }
}

export async function openJsonRecords(
  file: JsonFileOptions,
  split: FileSplit,
  input: InputFile,
  task?: TaskRuntime,
): Promise<{ runs: AsyncIterable<TextRun> | Iterable<TextRun>; problems: ProblemLog }> {
  const { options, lineSeparator, maxRecordBytes } = file;
  const encoding = await detectEncoding(input, file.charset);
  const problems = new ProblemLog(input, encoding.charset, task);
  const reading = { input, encoding, maxRecordBytes, problems };
  const isMultiLine = file.multiLine ?? (lineSeparator === undefined && (await spansLines(input, encoding, options)));
  if (!isMultiLine && /^\r?\n$/.test(lineSeparator ?? '\n')) return { runs: lineRuns(reading, split), problems };
  const framer = isMultiLine ? new ValueFramer(options, input.path) : separatorFramer(lineSeparator);
  return { runs: split.start === 0 ? framedRuns(reading, framer) : [], problems };
}

/**
 * Calls `visit` with the cursor at each row of a record: its values, or the elements of its arrays. Gives the reason
 * if the record is not JSON, or holds something other than objects.
 */
export function visitRows(cursor: JsonCursor, visit: () => void): string | undefined {
  try {
    for (; !cursor.isAtEnd(); cursor.skipComma()) {
      const isArray = cursor.peek() === 'array';
      if (isArray) cursor.enter();
      for (let more = !isArray || cursor.nextElement(); more; more = isArray && cursor.nextElement()) {
        if (cursor.peek() !== 'object') return notAnObject(cursor);
        visit();
      }
    }
    return undefined;
  } catch (error) {
    if (error instanceof JsonSyntaxError) return `it is not valid JSON, as ${error.reason}`;
    throw error;
  }
}

function notAnObject(cursor: JsonCursor): string {
  const kind = cursor.peek();
  cursor.skipValue();
  return `it holds a JSON ${kind} where a row's object should be`;
}

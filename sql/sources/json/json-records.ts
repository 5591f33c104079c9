// The records in a split of a JSON file, which may have one a line or span lines.
import type { TaskRuntime } from '../../../packages/core/engine.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import type { FileSplit } from '../../../packages/storage/read/splits.ts';
import { END, KIND, TEXT } from '../../columnar/wasm/json-nodes.ts';
import type { JsonOptions } from '../../functions/json/json-options.ts';
import { MISSING, syntaxBits, threadTape } from '../../functions/json/read/json-tape.ts';
import { detectEncoding, readHead, type TextEncoding } from '../records/content.ts';
import { blocksOfLines, framedBlocks, type RecordBlock, separatorFramer } from '../records/line-records.ts';
import { ProblemLog } from '../records/problem-log.ts';
import { RowParser } from './row-parser.ts';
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
  const [tape, head] = [threadTape(), Buffer.from(text)];
  const start = tape.load(head);
  const root = tape.parse(start, start + head.length, syntaxBits(options));
  const crossesLine = (end: number): boolean => /[\r\n]/.test(head.toString('latin1', 0, end - start));
  if (root !== MISSING) return tape.nodes[root + KIND] !== TEXT && crossesLine(tape.nodes[root + END]);
  // The head may end within a word or an escape.
  const isCutByHead = !isWhole && tape.at > start + head.length - 10;
  return isCutByHead ? text[0] === '[' || crossesLine(tape.at) : text[0] === '[' && crossesLine(tape.at);
}

export async function openJsonRecords(
  file: JsonFileOptions,
  split: FileSplit,
  input: InputFile,
  task?: TaskRuntime,
): Promise<{ blocks: AsyncIterable<RecordBlock> | Iterable<RecordBlock>; rows: RowParser; problems: ProblemLog }> {
  const { options, lineSeparator, maxRecordBytes } = file;
  const encoding = await detectEncoding(input, file.charset);
  const problems = new ProblemLog(input, encoding.charset, task);
  const reading = { input, encoding, maxRecordBytes, problems };
  const rows = new RowParser(options, input.path);
  const isMultiLine = file.multiLine ?? (lineSeparator === undefined && (await spansLines(input, encoding, options)));
  if (!isMultiLine && /^\r?\n$/.test(lineSeparator ?? '\n'))
    return { blocks: blocksOfLines(reading, split), rows, problems };
  const framer = isMultiLine ? new ValueFramer(options, input.path) : separatorFramer(lineSeparator);
  return { blocks: split.start === 0 ? framedBlocks(reading, framer) : [], rows, problems };
}

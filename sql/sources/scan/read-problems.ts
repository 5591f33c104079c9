// What readers passed over. Tasks count it, and the driver prints one warning for each kind after the action.
import type { TaskRuntime } from '../../../packages/core/engine.ts';
import { log } from '../../../packages/diagnostics/log.ts';
import type { SettingValues } from '../../../packages/settings/setting.ts';
import type { InputFile } from '../../../packages/storage/file-system.ts';
import { withFile } from '../../../packages/storage/file-systems.ts';
import { countLines, lineBlocks } from '../../../packages/storage/read/lines.ts';

/** A place in a text file's content. A reader that starts in the middle of a file cannot know the line. */
export interface RecordPlace {
  readonly offset: number;
  readonly charset?: string;
}

interface Problem {
  readonly kind: keyof typeof WARNINGS;
  readonly path: string;
  readonly size?: number;
  readonly place?: RecordPlace;
  readonly reason: string;
}

const PREFIX = 'source.problem ';

const plural = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? ' was' : 's were'}`;

const WARNINGS = {
  nulled: (count: number, first: string) =>
    `${plural(count, 'malformed row')} read with values left out or NULL. The first is ${first} ` +
    'Set the option mode to FAILFAST to stop at such rows, or to DROPMALFORMED to drop them.',
  dropped: (count: number, first: string) => `${plural(count, 'malformed row')} dropped. The first is ${first}`,
  guessed: (count: number, first: string) =>
    `${plural(count, 'file')} not UTF-8, and read in a code page that was guessed. The first is ${first} ` +
    'If that is wrong, set the option encoding.',
  untidy: (count: number, first: string) => `${plural(count, 'file')} read by a guess. The first is ${first}`,
  skipped: (count: number, first: string) =>
    `${plural(count, 'file')} skipped, wholly or in part. The first is ${first}`,
};

export type ProblemKind = Problem['kind'];

/** The name of a counter of problems like this one, which is the first of them. */
export const problemCounter = (problem: Problem): string => PREFIX + JSON.stringify(problem);

export const countSkippedFile = (task: TaskRuntime, path: string, reason: string): void =>
  task.count(problemCounter({ kind: 'skipped', path, reason }), 1);

/** Counts from 1. It reads all that comes before the place. */
export async function lineOf(input: InputFile, { offset, charset }: RecordPlace): Promise<number> {
  const { contentSource } = await import('../records/content.ts');
  const source = contentSource(input, charset, 0, offset);
  let line = 1;
  for await (const block of lineBlocks(source, { start: 0, end: offset }, input.path, Infinity)) {
    line += countLines(block.bytes.subarray(0, Math.max(0, offset - block.offset)));
  }
  return line;
}

const rank = ({ place }: Problem): number => place?.offset ?? 0;

const isBefore = (a: Problem, b: Problem): boolean => (a.path === b.path ? rank(a) < rank(b) : a.path < b.path);

/** `counters` are those of all the jobs of one action. It never fails. */
export async function reportReadProblems(
  counters: ReadonlyMap<string, number>,
  settings: SettingValues,
): Promise<void> {
  const byKind = new Map<ProblemKind, { first: Problem; count: number }>();
  for (const [name, count] of counters) {
    if (!name.startsWith(PREFIX)) continue;
    const problem: Problem = JSON.parse(name.slice(PREFIX.length));
    const { first, count: earlier } = byKind.get(problem.kind) ?? { first: problem, count: 0 };
    byKind.set(problem.kind, { first: isBefore(problem, first) ? problem : first, count: earlier + count });
  }
  for (const [kind, { first, count }] of byKind) {
    const { path, size = 0, place, reason } = first;
    // The file may be gone by now, if the action overwrote it.
    const line =
      place && (await withFile({ path, size }, settings, (input) => lineOf(input, place)).catch(() => undefined));
    log.warn(WARNINGS[kind](count, `${line === undefined ? '' : `at line ${line} of `}${path}: ${reason}`));
  }
}

// Who wrote a CSV file, as far as its name tells. Its bytes cannot: `"a\\b"` is sound under both ways of escaping.
import { baseName } from '../../../../packages/storage/paths.ts';

/**
 * `standard` is a file that Kindling wrote with doubled quotes. `engine` is any other task's output: Spark's, or
 * Kindling's with another escape, which was the default of version 0.1. Neither has titles, padding or other work of
 * people and spreadsheets.
 */
export type FileOrigin = 'standard' | 'engine' | 'unknown';

/** For the name of a `standard` file. Another spelling of values would need another tag. */
export const standardTag = (hasHeader: boolean): string => (hasHeader ? 'rfc4180h' : 'rfc4180');

const TASK_OUTPUT = /^part-\d{5,}-(?:(rfc4180h?)-)?[\da-f]{8}-/;

export function originOf(path: string): FileOrigin {
  const match = TASK_OUTPUT.exec(baseName(path));
  return match === null ? 'unknown' : match[1] === undefined ? 'engine' : 'standard';
}

export const isTaggedWithHeader = (path: string): boolean =>
  TASK_OUTPUT.exec(baseName(path))?.[1] === standardTag(true);

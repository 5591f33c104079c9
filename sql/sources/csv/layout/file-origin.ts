// Who wrote a CSV file, as far as its name tells. Its bytes cannot: `"a\\b"` is sound under both ways of escaping.
import { baseName } from '../../../../packages/storage/paths.ts';

/** In the names of the files that Kindling writes with doubled quotes. Another spelling of values needs another tag. */
export const STANDARD_TAG = 'rfc4180';

/**
 * `standard` is a file with the tag. `engine` is any other task's output: Spark's, or Kindling's with another escape,
 * which was the default of version 0.1. Neither has titles, padding or other work of people and spreadsheets.
 */
export type FileOrigin = 'standard' | 'engine' | 'unknown';

const TASK_OUTPUT = new RegExp(`^part-\\d{5,}-(${STANDARD_TAG}-)?[\\da-f]{8}-`);

export function originOf(path: string): FileOrigin {
  const match = TASK_OUTPUT.exec(baseName(path));
  return match === null ? 'unknown' : match[1] === undefined ? 'engine' : 'standard';
}

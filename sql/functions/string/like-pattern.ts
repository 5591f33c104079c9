// Reads a LIKE pattern.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { quoted } from '../cast/to-text.ts';

export const BACKSLASH = '\\';

/** The characters of each run between `%` signs, with `null` for a `_`. */
export function parseLike(pattern: string, escapeChar = BACKSLASH): (string | null)[][] {
  const runs: (string | null)[][] = [[]];
  const chars = [...pattern];
  for (let at = 0; at < chars.length; at++) {
    const isEscaped = chars[at] === escapeChar;
    const char = isEscaped ? chars[++at] : chars[at];
    if (isEscaped && char !== '%' && char !== '_' && char !== escapeChar) {
      throw new SparkError(
        `INVALID_FORMAT.${char === undefined ? 'ESC_AT_THE_END' : 'ESC_IN_THE_MIDDLE'}`,
        `In the pattern ${quoted(pattern)}, ${escapeChar} must be followed by %, _ or itself.`,
      );
    }
    if (char === '%' && !isEscaped) runs.push([]);
    else runs[runs.length - 1].push(char === '_' && !isEscaped ? null : char);
  }
  return runs;
}

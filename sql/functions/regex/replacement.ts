// Reads the replacement of `regexp_replace`.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { validText } from '../../columnar/strings/utf8.ts';
import { quoted } from '../cast/to-text.ts';
import { type JavaRegex, leadingGroupNumber } from './java-regex.ts';

/** Plain text, and the numbers of the groups that stand for `$1` and `${name}`. */
export function replacementParts(replacement: string, { groups, groupNames }: JavaRegex): (string | number)[] {
  return [...validText(replacement).matchAll(/\\(.)|\$(\d+)|\$\{(\w+)\}|([^\\$]+)|./gs)].flatMap(
    ([token, escaped, digits, name, text]) => {
      if (escaped !== undefined || text !== undefined) return [escaped ?? text];
      const number = digits === undefined ? '' : leadingGroupNumber(digits, groups.length - 1);
      const group = digits === undefined ? groupNames.get(name) : Number(number);
      if (group !== undefined && group < groups.length) return [group, digits?.slice(number.length) ?? ''];
      throw new SparkError(
        'INVALID_REGEXP_REPLACE',
        `In the replacement ${quoted(replacement)}, ${token} names no group. Put a backslash before a plain $ or \\.`,
      );
    },
  );
}

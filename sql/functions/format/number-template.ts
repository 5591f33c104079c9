// The templates of to_number and to_char, such as `S$9,999.00`.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DecimalType, decimalOf, MAX_PRECISION } from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import { decimalText, exactOfDigits } from '../cast/number-text.ts';
import { quoted } from '../cast/to-text.ts';

export interface NumberTemplate {
  readonly type: DecimalType;
  /** `S`, `MI`, `$` and `PR`, in order, before and after the digits. */
  readonly before: readonly string[];
  readonly after: readonly string[];
  /** The runs of digits between commas, before the point. One that begins with 0 is always written in full. */
  readonly groups: readonly string[];
  readonly hasPoint: boolean;
}

const TEMPLATE_FORM = /^(S|MI)?(\$)?([09]+(?:,[09]+)*)?(?:(\.)([09]*))?(\$)?(S|MI|PR)?$/;

export function readTemplate(text: string): NumberTemplate {
  const refuse = (subclass: string, problem: string): never => {
    throw new SparkError(`INVALID_FORMAT.${subclass}`, `The number format ${quoted(text)} ${problem}.`);
  };
  const [, leadingSign, leadingDollar, whole = '', point, fraction = '', trailingDollar, trailingSign] =
    TEMPLATE_FORM.exec(text.toUpperCase().replaceAll('G', ',').replaceAll('D', '.')) ??
    refuse(
      'UNEXPECTED_TOKEN',
      'must be, in order: S or MI, $, digits (0, 9) with commas (G), a point (D), digits, and S, MI or PR',
    );
  const precision = whole.replaceAll(',', '').length + fraction.length;
  if (precision === 0 || precision > MAX_PRECISION)
    refuse('WRONG_NUM_DIGIT', `must have from 1 to ${MAX_PRECISION} digits`);
  if (trailingDollar) refuse('CUR_MUST_BEFORE_DIGIT', 'must have its $ before the digits');
  if (leadingSign && leadingSign === trailingSign) refuse('WRONG_NUM_TOKEN', `may have ${leadingSign} only once`);
  return {
    type: decimalOf(precision, fraction.length),
    before: [trailingSign === 'PR' ? '<' : '', leadingSign, leadingDollar].filter(Boolean),
    after: trailingSign ? [trailingSign === 'PR' ? '>' : trailingSign] : [],
    groups: whole === '' ? [] : whole.split(','),
    hasPoint: point !== undefined,
  };
}

const MARK_FORMS: Readonly<Record<string, string>> = { S: '[+-]?', MI: '-?', $: '\\$', '<': '<?', '>': '>?' };

/** Gives the unscaled value, or `undefined` if the text does not fit the template. */
export function templateParser({
  type,
  before,
  after,
  groups,
  hasPoint,
}: NumberTemplate): (text: string) => Exact | undefined {
  const marks = (list: readonly string[]): string => list.map((mark) => MARK_FORMS[mark]).join('');
  const form = new RegExp(`^${marks(before)}([\\d,]*)${hasPoint ? '(?:\\.(\\d*))?' : ''}${marks(after)}$`);
  return (spaced) => {
    const text = spaced.replace(/\s/g, '');
    const [, whole, fraction = ''] = form.exec(text) ?? [];
    if (whole === undefined || !/\d/.test(text) || fraction.length > type.scale) return undefined;
    if (text.startsWith('<') !== text.endsWith('>')) return undefined;

    const runs = whole === '' ? [] : whole.split(',');
    const fits = (group: string, at: number): boolean => {
      const { length } = runs[at - groups.length + runs.length] ?? '';
      return group[0] === '0' ? length === group.length : length <= group.length;
    };
    if (runs.length > groups.length || runs.includes('', 1) || !groups.every(fits)) return undefined;
    const isNegative = (text.match(/[-<]/g)?.length ?? 0) % 2 === 1;
    return exactOfDigits(`${isNegative ? '-' : ''}0${runs.join('')}${fraction.padEnd(type.scale, '0')}`);
  };
}

/** A number with too many digits on either side of the point shows as #s. */
export function formatByTemplate(unscaled: Exact, scale: number, template: NumberTemplate): string {
  const { type, before, after, groups, hasPoint } = template;
  const isNegative = unscaled < 0;
  const [allWhole, allFraction = ''] = decimalText(isNegative ? -unscaled : unscaled, scale).split('.');
  const width = type.precision - type.scale;
  const significant = [allWhole === '0' ? '' : allWhole, allFraction.replace(/0+$/, '')];
  const overflows = significant[0].length > width || significant[1].length > type.scale;
  const whole = overflows ? '#'.repeat(width) : significant[0].padStart(width);
  const fraction = overflows ? '#'.repeat(type.scale) : significant[1].padEnd(type.scale, '0');

  let digits = '';
  let used = 0;
  for (const group of groups) {
    if (used > 0) digits += /\d$/.test(digits) ? ',' : ' ';
    const run = whole.slice(used, used + group.length);
    digits += group[0] === '0' ? run.replaceAll(' ', '0') : run;
    used += group.length;
  }
  if (hasPoint) digits += fraction === '' ? ' ' : `.${fraction}`;

  const signs: Record<string, string> = isNegative
    ? { S: '-', MI: '-', '<': '<', '>': '>', $: '$' }
    : { S: '+', MI: ' ', '<': '', '>': '  ', $: '$' };
  const [prefix, suffix] = [before, after].map((marks) => marks.map((mark) => signs[mark]).join(''));
  // A sign stands next to the digits, inside the spaces that pad them.
  const text = (prefix + digits + suffix).replace(/^([-+<]+)( +)/, '$2$1').replace(/( +)([-+>])$/, '$2$1');
  return text.replace(' .', '0.');
}

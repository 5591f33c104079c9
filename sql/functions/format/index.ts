// Functions that write values by a format, or read numbers by one.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, type DecimalType, INT, isFloating, STRING } from '../../columnar/data-type.ts';
import type { Exact } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import { quoted } from '../cast/to-text.ts';
import { decimalFor, isDateTime } from '../coercion/common-type.ts';
import { coerceArgument, constantArgument } from '../coercion/implicit-cast.ts';
import { callOf, lastResult, rewrite, scalar, shownAs } from '../declare.ts';
import type { CallSite, ScalarFunction } from '../definition.ts';
import { scaleOf } from '../math/exact-numbers.ts';
import { decimalFormatter } from './decimal-format.ts';
import { formatByTemplate, type NumberTemplate, readTemplate, templateParser } from './number-template.ts';
import { printerOf } from './printf.ts';

const toNumber = (name: string, isTry: boolean, summary: string, example: readonly [string, string]): ScalarFunction =>
  rewrite({
    names: [name],
    parameters: ['str', 'format'],
    summary,
    example,
    resolve(site) {
      const [text, format] = [coerceArgument(site, 0, STRING), constantArgument(site, 1, STRING) as string | null];
      if (format === null) return literal(null, decimalFor(INT));
      return callOf(site, name, [text], readTemplate(format).type, isTry || text.nullable, { format });
    },
    evaluator({ options }) {
      const format = String(options?.format);
      const parse = templateParser(readTemplate(format));
      return (text: string) => {
        const value = parse(text);
        if (value !== undefined || isTry) return value ?? null;
        throw new SparkError(
          'INVALID_FORMAT.MISMATCH_INPUT',
          `The text ${quoted(text)} does not fit the format ${quoted(format)}. To get NULL instead, use try_to_number.`,
        );
      };
    },
  });

function bytesToText(site: CallSite): Expr {
  const format = site.constant(coerceArgument(site, 1, STRING));
  if (format === undefined)
    throw new SparkError('NON_FOLDABLE_ARGUMENT', `The format of \`${site.name}\` must be a constant.`);
  const name = String(format).toLowerCase();
  if (name === 'hex' || name === 'base64') return site.call(name, site.args[0]);
  if (name === 'utf-8') return site.call('decode_text', site.args[0], literal(name, STRING));
  throw new SparkError(
    'INVALID_PARAMETER_VALUE.BINARY_FORMAT',
    `The format for binary must be base64, hex or utf-8, not ${format}.`,
  );
}

/** Past this a double has no digits. */
const MAX_PLACES = 340;

function formatterFor(format: number | string): ReturnType<typeof decimalFormatter> | null {
  if (typeof format === 'string') return decimalFormatter(format || '#,##0');
  return format < 0
    ? null
    : decimalFormatter(format === 0 ? '#,##0' : `#,##0.${'0'.repeat(Math.min(format, MAX_PLACES))}`);
}

const takesPattern = (type: DataType): boolean => isDateTime(type) || type.kind === 'time';

export const FORMATTING: readonly ScalarFunction[] = [
  toNumber('to_number', false, 'Reads a decimal by a format made of `0 9 , . G D $ S MI PR`.', [
    "to_number('$1,250.5', '$9,999.99')",
    '1250.50',
  ]),
  toNumber('try_to_number', true, 'Like `to_number`, but gives NULL for bad text.', [
    "try_to_number('12', '000')",
    'NULL',
  ]),
  rewrite({
    names: ['to_char', 'to_varchar'],
    parameters: ['expr', 'format'],
    returns: STRING,
    summary: 'Writes a number by a format as for `to_number`, a date by a pattern, or binary as base64, hex or utf-8.',
    example: ["to_char(-7.5, 'S000.00')", '-007.50'],
    resolve(site) {
      const { type } = site.args[0];
      if (takesPattern(type)) return site.call('date_format', ...site.args);
      if (type.kind === 'binary') return bytesToText(site);
      const [number, format] = [coerceArgument(site, 0, 'decimal'), constantArgument(site, 1, STRING) as string | null];
      if (format === null) return literal(null, STRING);
      return callOf(site, 'to_char', [number], STRING, undefined, { template: readTemplate(format) });
    },
    display(args, { name, args: [{ type }] }) {
      if (type.kind !== 'binary') return shownAs(takesPattern(type) ? 'date_format' : 'to_char')(args);
      const format = args[1].toLowerCase();
      return format === 'utf-8'
        ? shownAs('decode')(args)
        : `${format === 'hex' || name === 'to_char' ? format : name}(${args[0]})`;
    },
    evaluator({ args, options }) {
      const { scale } = args[0].type as DecimalType;
      return (value: Exact) => formatByTemplate(value, scale, options?.template as NumberTemplate);
    },
  }),
  scalar({
    names: ['format_number'],
    takes: { expr: 'numeric', format: [INT, STRING] },
    uncast: true,
    returns: STRING,
    nullable: true,
    summary: 'Writes a number with commas and a number of decimal places, or by a pattern such as `#,##0.00`.',
    example: ['format_number(1234567.891, 2)', '1,234,567.89'],
    evaluator({ args: [{ type }] }) {
      const formatterOf = lastResult(formatterFor);
      const scale = scaleOf(type);
      return (value: Exact, format: number | string) =>
        formatterOf(format)?.(isFloating(type) ? (value as number) : { unscaled: value, scale }) ?? null;
    },
  }),
  scalar({
    names: ['format_string', 'printf'],
    takes: { format: STRING, '...args': 'any' },
    returns: STRING,
    arguments: 'nullable',
    nullable: (args) => args[0].nullable,
    summary: "Writes values by a format with Java's `%s %d %f %e %g %x %o %c %b` and their flags.",
    example: ["format_string('%s: %05.1f', 'load', 2.25D)", 'load: 002.3'],
    evaluator({ args }) {
      const types = args.slice(1).map(({ type }) => type);
      const printer = lastResult((format: string) => printerOf(format, types));
      return (format: string | null, ...values: Value[]) => (format === null ? null : printer(format)(values));
    },
  }),
];

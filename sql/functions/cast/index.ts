// CAST and its kin as functions.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import {
  BINARY,
  BOOLEAN,
  BYTE,
  DATE,
  type DataType,
  DOUBLE,
  decimalOf,
  FLOAT,
  INT,
  LONG,
  SHORT,
  STRING,
  TIME,
  TIMESTAMP,
  typeName,
} from '../../columnar/data-type.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Call } from '../../plan/expression.ts';
import { explicitCast, sqlTypeName } from '../coercion/cast-rules.ts';
import { sameColumn } from '../collection/inline/building.ts';
import { builtDirectly, rewrite, scalar, typeOfFirst } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { LIGHT } from '../traits/traits.ts';
import { CAST_TRAITS } from './cast-traits.ts';
import { converterOf } from './convert.ts';
import { inlineCast, isRelabelling } from './inline/cast.ts';
import { lengthLimiter } from './length-limits.ts';

const shorthand = (type: DataType, argument: string, result: string): ScalarFunction => {
  const name = 'precision' in type ? type.kind : typeName(type);
  return rewrite({
    names: [name],
    parameters: ['expr'],
    returns: type,
    summary: `Casts a value to ${sqlTypeName(type)}.`,
    example: [`${name}(${argument})`, result],
    resolve: (site) => explicitCast(site.args[0], type, site.query),
    display: ([value]) => value,
  });
};

function storing({ args, type, context, options }: Call): (value: Value) => Value {
  const { column, declared } = options as { column: string; declared: DataType };
  const convert = converterOf(args[0].type, type, context);
  const limit = lengthLimiter(declared, column);
  return (value) => {
    try {
      return limit(convert(value));
    } catch (cause) {
      if (!(cause instanceof SparkError && /^(CAST_OVERFLOW|NUMERIC_VALUE_OUT_OF_RANGE)/.test(cause.errorClass)))
        throw cause;
      throw new SparkError(
        'CAST_OVERFLOW_IN_TABLE_INSERT',
        `A value is too large for the column \`${column}\`, which is ${sqlTypeName(declared)}. ` +
          'To store NULL for such values, use try_cast.',
        { cause },
      );
    }
  };
}

export const CASTS: readonly ScalarFunction[] = [
  builtDirectly('cast', ({ args, type, context }) => converterOf(args[0].type, type, context), {
    traits: CAST_TRAITS,
    inline: inlineCast,
    columnwise: (call) => (isRelabelling(call) ? sameColumn : undefined),
  }),
  builtDirectly('try_cast', ({ args, type, context }) => converterOf(args[0].type, type, context, true), {
    traits: LIGHT,
    inline: inlineCast,
  }),
  builtDirectly('store', storing),
  scalar({
    names: ['assert_not_null'],
    takes: { value: 'any', column: STRING },
    returns: typeOfFirst,
    arguments: 'nullable',
    evaluate(value: Value, column: string) {
      if (value !== null) return value;
      throw new SparkError(
        'NOT_NULL_ASSERT_VIOLATION',
        `The column \`${column}\` is NOT NULL, but a row has NULL for it.`,
      );
    },
  }),
  shorthand(BOOLEAN, "'yes'", 'true'),
  shorthand(BYTE, "'12'", '12'),
  shorthand(SHORT, '300.9', '300'),
  shorthand(INT, '-2.9', '-2'),
  shorthand(LONG, "'9007199254740993'", '9007199254740993'),
  shorthand(FLOAT, '16777217', '1.6777216E7'),
  shorthand(DOUBLE, "'1e3'", '1000.0'),
  shorthand(decimalOf(10, 0), '2.5', '3'),
  shorthand(STRING, 'array(1, NULL)', '[1, null]'),
  shorthand(BINARY, "'ab'", 'ab'),
  shorthand(DATE, "'2024-3-9'", '2024-03-09'),
  shorthand(TIME, "'8:05'", '08:05:00'),
  shorthand(TIMESTAMP, "'2024-03-09T08:05'", '2024-03-09 08:05:00'),
];

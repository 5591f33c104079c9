// The list of all built-in functions, and their look-up by name.

import { AGGREGATES } from './aggregate/index.ts';
import { CHARSET_FUNCTIONS } from './binary/charsets.ts';
import { ENCRYPTION } from './binary/encryption.ts';
import { RADIX } from './binary/radix.ts';
import { CASTS } from './cast/index.ts';
import { COLLECTIONS } from './collection/index.ts';
import { CSV_FUNCTIONS } from './csv/index.ts';
import { DATETIME_ARITHMETIC } from './datetime/arithmetic.ts';
import { DATETIME_CONSTRUCTION } from './datetime/construction.ts';
import { DATETIME_CONVERSION } from './datetime/conversion.ts';
import { FIELDS } from './datetime/fields.ts';
import { TIME_WINDOWS } from './datetime/time-windows.ts';
import { TRUNCATION } from './datetime/truncation.ts';
import type { FunctionDefinition } from './definition.ts';
import { FORMATTING } from './format/index.ts';
import { GENERATORS } from './generator/index.ts';
import { HASHES } from './hash/index.ts';
import { INTERVAL_ARITHMETIC } from './interval/arithmetic.ts';
import { INTERVAL_CONSTRUCTION } from './interval/construction.ts';
import { JSON_FUNCTIONS } from './json/index.ts';
import { HIGHER_ORDER } from './lambda/index.ts';
import { ELEMENTARY } from './math/elementary.ts';
import { RANDOM } from './math/random.ts';
import { ROUNDING } from './math/rounding.ts';
import { VECTORS } from './math/vectors.ts';
import { ARITHMETIC } from './operator/arithmetic.ts';
import { BITWISE } from './operator/bitwise.ts';
import { COMPARISONS } from './operator/comparison.ts';
import { CONDITIONALS } from './operator/conditional.ts';
import { GET_FIELD } from './operator/field.ts';
import { LOGIC } from './operator/logic.ts';
import { LET } from './operator/shared-value.ts';
import { REGEX } from './regex/index.ts';
import { SESSION } from './session/index.ts';
import { JOINING } from './string/joining.ts';
import { LIKE } from './string/like.ts';
import { REWRITING } from './string/rewriting.ts';
import { SEARCHING } from './string/searching.ts';
import { SLICING } from './string/slicing.ts';
import { TIME_ARITHMETIC } from './time/arithmetic.ts';
import { TIME_CONSTRUCTION } from './time/construction.ts';
import { URLS } from './url/index.ts';
import { USER_FUNCTIONS } from './user/definitions.ts';
import { WINDOW_FUNCTIONS } from './window/index.ts';

/** By the heading that each has in the manual. */
export const families = (): Record<string, FunctionDefinition[]> => ({
  'Operators and conditions': [...ARITHMETIC, ...COMPARISONS, ...LOGIC, ...CONDITIONALS, GET_FIELD, LET],
  Math: [...ELEMENTARY, ...ROUNDING, ...RANDOM, ...VECTORS],
  Bits: [...BITWISE],
  Text: [...SLICING, ...JOINING, ...SEARCHING, ...REWRITING],
  'Text patterns': [...LIKE, ...REGEX],
  'Casts and formats': [...CASTS, ...FORMATTING],
  'Bytes, hashes and encryption': [...CHARSET_FUNCTIONS, ...RADIX, ...HASHES, ...ENCRYPTION],
  'Dates and times': [
    ...FIELDS,
    ...DATETIME_ARITHMETIC,
    ...DATETIME_CONVERSION,
    ...DATETIME_CONSTRUCTION,
    ...TRUNCATION,
    ...TIME_WINDOWS,
  ],
  'Times of day': [...TIME_CONSTRUCTION, ...TIME_ARITHMETIC],
  Intervals: [...INTERVAL_CONSTRUCTION, ...INTERVAL_ARITHMETIC],
  'Arrays, maps and structs': [...COLLECTIONS, ...HIGHER_ORDER],
  Generators: [...GENERATORS],
  'JSON, CSV and URLs': [...JSON_FUNCTIONS, ...CSV_FUNCTIONS, ...URLS],
  Aggregates: [...AGGREGATES],
  'Window functions': [...WINDOW_FUNCTIONS],
  'The session and the query': [...SESSION, ...USER_FUNCTIONS],
});

let byName: Map<string, FunctionDefinition> | undefined;

/** Internal definitions included. */
export const builtIns = (): FunctionDefinition[] => Object.values(families()).flat();

/** `name` must be in lower case. Internal definitions included. */
export function definitionOf(name: string): FunctionDefinition | undefined {
  if (byName === undefined) {
    byName = new Map();
    for (const definition of builtIns()) for (const alias of definition.names) byName.set(alias, definition);
  }
  return byName.get(name);
}

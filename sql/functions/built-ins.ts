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
import { URLS } from './url/index.ts';
import { USER_FUNCTIONS } from './user/definitions.ts';
import { WINDOW_FUNCTIONS } from './window/index.ts';

const families = (): (readonly FunctionDefinition[])[] => [
  ARITHMETIC,
  COMPARISONS,
  LOGIC,
  CONDITIONALS,
  BITWISE,
  [GET_FIELD],
  [LET],
  CASTS,
  COLLECTIONS,
  HIGHER_ORDER,
  GENERATORS,
  HASHES,
  URLS,
  JSON_FUNCTIONS,
  CSV_FUNCTIONS,
  USER_FUNCTIONS,
  AGGREGATES,
  WINDOW_FUNCTIONS,
  ELEMENTARY,
  ROUNDING,
  SLICING,
  JOINING,
  SEARCHING,
  REWRITING,
  LIKE,
  FIELDS,
  DATETIME_ARITHMETIC,
  INTERVAL_ARITHMETIC,
  REGEX,
  CHARSET_FUNCTIONS,
  RADIX,
  ENCRYPTION,
  FORMATTING,
  RANDOM,
  VECTORS,
  SESSION,
  DATETIME_CONVERSION,
  DATETIME_CONSTRUCTION,
  TRUNCATION,
  INTERVAL_CONSTRUCTION,
];

let byName: Map<string, FunctionDefinition> | undefined;

/** Internal definitions included. */
export const builtIns = (): FunctionDefinition[] => families().flat();

/** `name` must be in lower case. Internal definitions included. */
export function definitionOf(name: string): FunctionDefinition | undefined {
  if (byName === undefined) {
    byName = new Map();
    for (const definition of builtIns()) for (const alias of definition.names) byName.set(alias, definition);
  }
  return byName.get(name);
}

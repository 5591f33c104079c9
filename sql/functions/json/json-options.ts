// The options of JSON, as plain data.

import type { SYNTAX_FLAGS } from '../../columnar/wasm/json-nodes.ts';
import type { Call } from '../../plan/expression.ts';
import type { Options } from '../records/options.ts';
import {
  RECORD_OPTION_NAMES,
  type RecordDefaults,
  type RecordOptions,
  recordOptions,
} from '../records/record-options.ts';
import { IGNORE_NULL_FIELDS } from '../records/settings.ts';

/** What is accepted beyond the standard. */
export type JsonSyntax = Readonly<Record<(typeof SYNTAX_FLAGS)[number], boolean>>;

const DEFAULT_FLAGS = {
  allowComments: false,
  allowUnquotedFieldNames: false,
  allowSingleQuotes: true,
  allowNumericLeadingZeros: false,
  allowNonNumericNumbers: true,
  allowBackslashEscapingAnyCharacter: false,
  allowUnquotedControlChars: false,
  primitivesAsString: false,
  prefersDecimal: false,
  inferTimestamp: false,
  dropFieldIfAllNull: false,
  ignoreNullFields: true,
  writeNonAsciiCharacterAsCodePoint: false,
  pretty: false,
};

type Flags = Readonly<Record<keyof typeof DEFAULT_FLAGS, boolean>>;

export interface JsonOptions extends RecordOptions, JsonSyntax, Flags {
  /** The types were inferred, which passed over `""`. So that is NULL where it does not fit, and not malformed. */
  readonly isInferred?: boolean;
}

export const JSON_OPTION_NAMES = [...RECORD_OPTION_NAMES, ...Object.keys(DEFAULT_FLAGS)];

export const optionsOf = (call: Call): JsonOptions => call.options?.json as JsonOptions;

export function jsonOptions(options: Options, defaults: RecordDefaults): JsonOptions {
  const fallbacks = { ...DEFAULT_FLAGS, ignoreNullFields: IGNORE_NULL_FIELDS.get(defaults.settings) };
  const flags = Object.entries(fallbacks).map(([name, fallback]) => [name, options.flag(name) ?? fallback]);
  return { ...recordOptions(options, defaults), ...(Object.fromEntries(flags) as Flags) };
}

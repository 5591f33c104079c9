// The numbers by which the JSON kernels speak. `assembly/json/nodes.ts` and `assembly/json/tokens.ts` have the same.

// A node is a value, as 32-bit integers at these offsets. The nodes of what it contains follow it.
export const KIND = 0;
/** The addresses of its text. That of a string is its content, without quotes or escapes. */
export const START = 1;
export const END = 2;
/** Leads to the node after the value and all that it contains. */
export const SPAN = 3;
/** Like `START` and `END`, for the name of a member. An element has an empty one. */
export const NAME_START = 4;
export const NAME_END = 5;
/** Leads back to the array or object that it is in. */
export const PARENT = 6;
/** For inference. */
export const PLACE = 7;
export const NODE_SIZE = 8;

// The kinds. The four of numbers are adjacent.
export const NULL = 0;
export const FALSE = 1;
export const TRUE = 2;
export const WHOLE = 3;
/** With a point, and without an exponent. */
export const FRACTION = 4;
export const SCIENTIFIC = 5;
export const NOT_FINITE = 6;
export const TEXT = 7;
export const ARRAY = 8;
export const OBJECT = 9;

export const MAX_JSON_DEPTH = 500;

/** What is accepted beyond the standard, from the lowest bit up. */
export const SYNTAX_FLAGS = [
  'allowComments',
  'allowUnquotedFieldNames',
  'allowSingleQuotes',
  'allowNumericLeadingZeros',
  'allowNonNumericNumbers',
  'allowBackslashEscapingAnyCharacter',
  'allowUnquotedControlChars',
] as const;

/** `blank` is text without a value, and `full` asks for room for more nodes. */
export const JSON_FAULTS = [
  'none',
  'blank',
  'full',
  'tooDeep',
  'controlCharacter',
  'leadingZero',
  'badEscape',
  'wantsValue',
  'wantsName',
  'wantsColon',
  'wantsDigit',
  'wantsEscape',
  'wantsQuote',
  'wantsBrace',
  'wantsBracket',
] as const;

export type JsonFault = (typeof JSON_FAULTS)[number];

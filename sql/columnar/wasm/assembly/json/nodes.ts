// The members of a JSON node, in bytes, and its kinds. `../../json-nodes.ts` documents them.

export const KIND = 0;
export const START = 4;
export const END = 8;
export const SPAN = 12;
export const NAME_START = 16;
export const NAME_END = 20;
export const PARENT = 24;
export const PLACE = 28;
export const NODE_BYTES = 32;

export const NULL = 0;
export const FALSE = 1;
export const TRUE = 2;
export const WHOLE = 3;
export const FRACTION = 4;
export const SCIENTIFIC = 5;
export const NOT_FINITE = 6;
export const TEXT = 7;
export const ARRAY = 8;
export const OBJECT = 9;

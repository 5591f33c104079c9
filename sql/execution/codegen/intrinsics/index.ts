// The functions that compile to inline code.
import { ARITHMETIC } from './arithmetic.ts';
import { COMPARISONS } from './comparison.ts';
import { CONTROL_FLOW } from './control-flow.ts';
import { DATES } from './dates.ts';
import type { Intrinsic } from './intrinsic.ts';
import { STRING_SEARCH } from './string-search.ts';
import { STRINGS } from './strings.ts';

export const INTRINSICS: ReadonlyMap<string, Intrinsic> = new Map(
  Object.entries({ ...CONTROL_FLOW, ...COMPARISONS, ...ARITHMETIC, ...STRINGS, ...STRING_SEARCH, ...DATES }),
);

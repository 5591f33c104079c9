// The list of the aggregate functions.
import type { FunctionDefinition } from '../definition.ts';
import { BITS } from './bits.ts';
import { COUNTS } from './counts.ts';
import { APPROX_COUNT_DISTINCT } from './distinct-estimate.ts';
import { GROUPING } from './grouping.ts';
import { LISTS } from './lists.ts';
import { MOMENTS } from './moments.ts';
import { PICKS } from './picks.ts';
import { DISTRIBUTIONS } from './quantiles/distributions.ts';
import { PERCENTILES } from './quantiles/percentiles.ts';
import { REGRESSION } from './regression.ts';
import { SESSION_WINDOW } from './session-window.ts';
import { COUNT_MIN_SKETCH } from './sketch/count-min.ts';
import { HLL_FUNCTIONS } from './sketch/hll.ts';
import { KLL_FUNCTIONS } from './sketch/kll.ts';
import { THETA_FUNCTIONS } from './sketch/theta.ts';
import { TOP_K_FUNCTIONS } from './sketch/top-k.ts';
import { TUPLE_FUNCTIONS } from './sketch/tuple.ts';
import { SUMS } from './sums.ts';

export const AGGREGATES: readonly FunctionDefinition[] = [
  ...COUNTS,
  ...SUMS,
  ...PICKS,
  ...MOMENTS,
  ...REGRESSION,
  ...BITS,
  ...LISTS,
  ...PERCENTILES,
  ...DISTRIBUTIONS,
  APPROX_COUNT_DISTINCT,
  COUNT_MIN_SKETCH,
  ...HLL_FUNCTIONS,
  ...KLL_FUNCTIONS,
  ...THETA_FUNCTIONS,
  ...TUPLE_FUNCTIONS,
  ...TOP_K_FUNCTIONS,
  SESSION_WINDOW,
  ...GROUPING,
];

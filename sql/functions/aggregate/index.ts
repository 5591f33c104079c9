// The list of the aggregate functions.
import type { FunctionDefinition } from '../definition.ts';
import { BITS } from './bits.ts';
import { COUNTS } from './counts.ts';
import { APPROX_COUNT_DISTINCT } from './distinct-estimate.ts';
import { DISTRIBUTIONS } from './distributions.ts';
import { GROUPING } from './grouping.ts';
import { LISTS } from './lists.ts';
import { MOMENTS } from './moments.ts';
import { PERCENTILES } from './percentiles.ts';
import { PICKS } from './picks.ts';
import { REGRESSION } from './regression.ts';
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
  ...GROUPING,
];

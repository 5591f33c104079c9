// The functions that take a lambda.
import type { ScalarFunction } from '../definition.ts';
import { ON_ARRAYS } from './on-arrays.ts';
import { ON_MAPS } from './on-maps.ts';

export const HIGHER_ORDER: readonly ScalarFunction[] = [...ON_ARRAYS, ...ON_MAPS];

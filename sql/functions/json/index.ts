// The functions on JSON text.
import type { ScalarFunction } from '../definition.ts';
import { JSON_CONVERSIONS } from './conversion-functions.ts';
import { JSON_QUERIES } from './query-functions.ts';

export const JSON_FUNCTIONS: readonly ScalarFunction[] = [...JSON_CONVERSIONS, ...JSON_QUERIES];

// The functions on arrays, maps and structs.
import type { ScalarFunction } from '../definition.ts';
import { ACCESS } from './access.ts';
import { CONSTRUCTORS } from './constructors.ts';
import { MAPS } from './maps.ts';
import { RESHAPING } from './reshaping.ts';
import { ARRAY_SEARCHING } from './searching.ts';
import { SEQUENCE } from './sequence.ts';

export const COLLECTIONS: readonly ScalarFunction[] = [
  ...CONSTRUCTORS,
  ...ACCESS,
  ...ARRAY_SEARCHING,
  ...RESHAPING,
  SEQUENCE,
  ...MAPS,
];

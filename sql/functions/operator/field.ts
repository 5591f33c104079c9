// Reads a field of a struct. `getField` builds its calls.

import type { Value } from '../../columnar/values/value.ts';
import { builtDirectly } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { TRIVIAL } from '../traits/traits.ts';

export const GET_FIELD: ScalarFunction = builtDirectly(
  'getfield',
  ({ options }) => {
    const ordinal = options?.ordinal as number;
    return (struct: readonly Value[]) => struct[ordinal];
  },
  { traits: TRIVIAL },
);

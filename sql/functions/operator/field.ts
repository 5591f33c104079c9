// Reads a field of a struct. `getField` builds its calls.

import { Gatherer } from '../../columnar/build/gather.ts';
import type { Value } from '../../columnar/values/value.ts';
import type { Call } from '../../plan/expression.ts';
import { builtDirectly } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { fieldOf } from '../inline/nested-operands.ts';
import { TRIVIAL } from '../traits/traits.ts';

const ordinalOf = ({ options }: Call): number => options?.ordinal as number;

export const GET_FIELD: ScalarFunction = builtDirectly(
  'getfield',
  (call) => {
    const ordinal = ordinalOf(call);
    return (struct: readonly Value[]) => struct[ordinal];
  },
  {
    traits: TRIVIAL,
    inline: (call, compiler) =>
      fieldOf(compiler.code, call.args[0].type, compiler.compile(call.args[0]), ordinalOf(call)),
    columnwise(call) {
      const gatherer = new Gatherer();
      return ([struct], rows, count) => gatherer.field(struct, ordinalOf(call), rows, count);
    },
  },
);

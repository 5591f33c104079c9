// Which casts lose nothing, which can fail, and what they cost.
import { type DataType, isFloating, isIntegral, isNumeric } from '../../columnar/data-type.ts';
import { holdsAll } from '../coercion/common-type.ts';
import type { ScalarTraits } from '../traits/traits.ts';

const INTEGRAL_ORDER = ['byte', 'short', 'int', 'long'];

/** Whether a cast keeps every value exactly, and so keeps their order too. */
export function isWidening(from: DataType, to: DataType): boolean {
  if (to.kind === 'decimal') return (isIntegral(from) || from.kind === 'decimal') && holdsAll(to, from);
  if (to.kind === 'double') return from.kind === 'float' || (isIntegral(from) && from.kind !== 'long');
  return isIntegral(from) && INTEGRAL_ORDER.indexOf(from.kind) <= INTEGRAL_ORDER.indexOf(to.kind);
}

export const CAST_TRAITS: ScalarTraits = {
  cost: ({ args, type }) => (args[0].type.kind === 'string' || type.kind === 'string' ? 10 : 1),
  canFail: ({ args: [{ type: from }], type }) =>
    !(isWidening(from, type) || type.kind === 'string' || (isNumeric(from) && isFloating(type))),
};

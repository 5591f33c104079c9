// Picks the fast form of a cast.

import { hasChildren, layoutOf } from '../../../columnar/layout.ts';
import type { Call } from '../../../plan/expression.ts';
import { sameShape } from '../../coercion/common-type.ts';
import { temporalCast } from '../../datetime/inline/clock.ts';
import { type InlineForm, withoutOptions } from '../../inline/inline-form.ts';
import { type Slice, sliceOperand } from '../../inline/operand.ts';
import { asSlice } from '../../inline/slices.ts';
import { numberCast } from './number-casts.ts';
import { fromText, toText } from './text-casts.ts';

/** Whether the cast changes only the names of fields, or what may be null. */
export const isRelabelling = ({ args, type }: Call): boolean => hasChildren(type) && sameShape(type, args[0].type);

export const inlineCast: InlineForm = withoutOptions((call, compiler) => {
  const [source] = call.args;
  if (isRelabelling(call)) return compiler.compile(source);
  if (layoutOf(source.type) === 'bytes' && layoutOf(call.type) === 'bytes') {
    const { slice, isNull } = asSlice(source, compiler.compile(source), compiler);
    return sliceOperand(call.type, slice as Slice, isNull);
  }
  if (source.type.kind === 'string') return fromText(call, compiler);
  if (call.type.kind === 'string') return toText(call, compiler);
  return numberCast(call, compiler) ?? temporalCast(call, compiler);
});

// Picks the fast form of a cast.
import { layoutOf } from '../../../columnar/layout.ts';
import { temporalCast } from '../../datetime/inline/clock.ts';
import { type InlineForm, withoutOptions } from '../../inline/inline-form.ts';
import { type Slice, sliceOperand } from '../../inline/operand.ts';
import { asSlice } from '../../inline/slices.ts';
import { numberCast } from './number-casts.ts';
import { fromText, toText } from './text-casts.ts';

export const inlineCast: InlineForm = withoutOptions((call, compiler) => {
  const [source] = call.args;
  if (layoutOf(source.type) === 'bytes' && layoutOf(call.type) === 'bytes') {
    const { slice, isNull } = asSlice(source, compiler.compile(source), compiler);
    return sliceOperand(call.type, slice as Slice, isNull);
  }
  if (source.type.kind === 'string') return fromText(call, compiler);
  if (call.type.kind === 'string') return toText(call, compiler);
  return numberCast(call, compiler) ?? temporalCast(call, compiler);
});

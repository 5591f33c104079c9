// Picks the fast form of a cast.
import { temporalCast } from '../../datetime/inline/clock.ts';
import { type InlineForm, withoutOptions } from '../../inline/inline-form.ts';
import { numericCast } from '../../operator/inline/arithmetic.ts';
import { fromText, toText } from './text-casts.ts';

export const inlineCast: InlineForm = withoutOptions((call, compiler) => {
  if (call.args[0].type.kind === 'string') return fromText(call, compiler);
  if (call.type.kind === 'string') return toText(call, compiler);
  return numericCast(call, compiler) ?? temporalCast(call, compiler);
});

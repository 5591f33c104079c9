// Casts from and to strings, on their bytes.

import { isFloating, isIntegral, isNumeric } from '../../../columnar/data-type.ts';
import type { Call } from '../../../plan/expression.ts';
import { zoneOf } from '../../datetime/zone.ts';
import type { CodeWriter } from '../../inline/code-writer.ts';
import { attempt, SAFE_DIGITS, withinType } from '../../inline/forms/attempt.ts';
import { loaded, newRegister, wideAttempt } from '../../inline/forms/wide-attempt.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { bytesOf, type Slice } from '../../inline/operand.ts';
import { asSlice, buffered } from '../../inline/slices.ts';
import { scaleOf } from '../../math/exact-numbers.ts';
import { readBoolean, readDecimal, readDouble, readInteger } from '../bytes/read-numbers.ts';
import { readDate, readTimestamp } from '../bytes/read-times.ts';
import { scalarWriterOf } from '../bytes/scalar-writer.ts';
import { INTEGER, readWide, writeWide } from '../bytes/wide-text.ts';
import { MAX_SCALAR_BYTES } from '../bytes/write-numbers.ts';

/** Gives the code that reads some bytes as the call's type, or gives NaN. */
function readerOf({ type, context }: Call, code: CodeWriter): ((bytes: string) => string) | undefined {
  const calling = (read: (...args: never[]) => number, ...more: string[]) => {
    const name = code.constant(`read_${type.kind}`, read);
    return (bytes: string) => `${name}(${[bytes, ...more].join(', ')})`;
  };
  if (isIntegral(type)) return calling(readInteger);
  if (isFloating(type)) {
    const double = calling(readDouble);
    return type.kind === 'float' ? (bytes) => `Math.fround(${double(bytes)})` : double;
  }
  switch (type.kind) {
    case 'boolean':
      return calling(readBoolean);
    case 'decimal':
      return calling(readDecimal, code.constant('scale', type.scale, 'int32'));
    case 'date':
      return calling(readDate);
    case 'timestamp':
      return calling(readTimestamp, code.constant('zone', zoneOf(context.timeZone)));
    case 'timestampNtz':
      return calling(readTimestamp, 'null');
    default:
      return undefined;
  }
}

const wideFromText: InlineForm = (call, compiler) => {
  const { code } = compiler;
  const text = asSlice(call.args[0], compiler.compile(call.args[0]), compiler);
  const scale = call.type.kind === 'decimal' ? call.type.scale : INTEGER;
  const source = `${code.constant('readWide', readWide)}(${bytesOf(text.slice as Slice)}, ${scale}, ${newRegister(code)})`;
  return wideAttempt(call, [text], compiler, { source });
};

export const fromText: InlineForm = (call, compiler) => {
  const { type } = call;
  if (type.kind === 'long' || (type.kind === 'decimal' && type.precision > SAFE_DIGITS))
    return wideFromText(call, compiler);
  const read = readerOf(call, compiler.code);
  if (read === undefined) return undefined;
  compiler.isStraight = false;
  const text = asSlice(call.args[0], compiler.compile(call.args[0]), compiler);
  const valid = isFloating(type) ? (result: string) => `${result} === ${result}` : withinType(type);
  const result = attempt(call, [text], compiler, { source: read(bytesOf(text.slice as Slice)), valid });
  return type.kind === 'boolean' ? { ...result, value: `(+${result.value} === 1)` } : result;
};

/** Without ANSI mode, a decimal with more places than this may be written with an exponent. */
const MAX_PLAIN_SCALE = 6;

export const toText: InlineForm = (call, compiler) => {
  const { type } = call.args[0];
  const writer = scalarWriterOf(type, call.context.timeZone);
  const mayHaveExponent = type.kind === 'decimal' && type.scale > MAX_PLAIN_SCALE && !call.context.ansi;
  if (writer === undefined || mayHaveExponent) return undefined;
  const { code } = compiler;
  const operand = compiler.compile(call.args[0]);
  const [write, value] =
    operand.limbs && isNumeric(type)
      ? [code.constant('writeWide', writeWide), `${loaded(operand, code)}, ${scaleOf(type)}`]
      : [code.constant(`write_${type.kind}`, writer), operand.value];
  return buffered(
    call,
    compiler,
    operand.isNull,
    (buffer) => `${write}(${buffer}.withRoom(${MAX_SCALAR_BYTES}), 0, ${value})`,
  );
};

// Reading and writing times by a literal pattern, on bytes.
import type { Expr } from '../../../plan/expression.ts';
import { attempt } from '../../inline/forms/attempt.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { bytesOf, type Slice, sliceOperand } from '../../inline/operand.ts';
import { asSlice, literalText } from '../../inline/slices.ts';
import { type PatternPart, readPattern } from '../patterns/pattern.ts';
import { PatternParser } from '../patterns/pattern-parse.ts';
import { PatternWriter } from '../patterns/pattern-writer.ts';
import { zoneOf, zoneOfArgument } from '../zone.ts';

/** Nothing for a faulty pattern: its evaluator says why, if a row reaches it. */
function partsOf(expr: Expr, forParsing: boolean): PatternPart[] | undefined {
  const pattern = literalText(expr);
  try {
    return pattern === undefined ? undefined : readPattern(pattern, forParsing);
  } catch {
    return undefined;
  }
}

export const parseTimestamp: InlineForm = (call, compiler) => {
  const [source, pattern] = call.args;
  if (partsOf(pattern, true) === undefined) return undefined;
  const { code } = compiler;
  compiler.isStraight = false;
  const parser = code.taskConstant('parser', () => new PatternParser(literalText(pattern) as string));
  const zone = call.type.kind === 'timestamp' ? code.constant('zone', zoneOf(call.context.timeZone)) : 'null';
  const text = asSlice(source, compiler.compile(source), compiler);
  return attempt(call, [text, compiler.compile(pattern)], compiler, {
    source: `${parser}.timestamp(${bytesOf(text.slice as Slice)}, ${zone})`,
    valid: (result) => `${result} === ${result}`,
  });
};

export const dateFormat: InlineForm = (call, compiler) => {
  const parts = partsOf(call.args[1], false);
  if (parts === undefined || call.args[0].type.kind === 'time') return undefined;
  const { code } = compiler;
  compiler.isStraight = false;
  const writer = code.taskConstant('writer', () => new PatternWriter(parts, zoneOfArgument(call, 0)));
  const { value, isNull } = compiler.compile(call.args[0]);
  const end = code.define('end', `${isNull} ? 0 : ${writer}.write(${value})`);
  return sliceOperand(call.type, { view: code.hoist('view', `${writer}.view`), start: '0', end }, isNull);
};

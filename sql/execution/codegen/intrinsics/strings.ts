// String functions that work on UTF-8 bytes, without making JavaScript strings.
import { STRING } from '../../../columnar/data-type.ts';
import { literal } from '../../../plan/build-expression.ts';
import type { Call, Expr } from '../../../plan/expression.ts';
import { bytesOf, type Operand, type Slice, sliceOperand } from '../operand.ts';
import type { RowCompiler } from '../row-compiler.ts';
import type { Intrinsic } from './intrinsic.ts';

/** The literal parts between a pattern's `%` signs, if it has no other special character. */
export function likeSegments({ args, options }: Call): string[] | undefined {
  const pattern = args[1];
  if (options !== undefined || pattern.kind !== 'literal' || typeof pattern.value !== 'string') return undefined;
  return /[_\\]/.test(pattern.value) ? undefined : pattern.value.split('%');
}

function matchSegments(text: Slice, segments: readonly string[], compiler: RowCompiler): string {
  const { code } = compiler;
  const bytes = (segment: string): Slice => compiler.compile(literal(segment, STRING)).slice as Slice;
  if (segments.length === 1) return `equalBytes(${bytesOf(text)}, ${bytesOf(bytes(segments[0]))})`;

  const [from, to] = [code.variable('from', '0'), code.variable('to', '0')];
  const [prefix, suffix] = [segments[0], segments[segments.length - 1]];
  const tests = [`(${from} = ${text.start}, ${to} = ${text.end}, true)`];
  if (prefix !== '') {
    const part = bytes(prefix);
    tests.push(
      `(${from} += ${part.end}) <= ${to}`,
      `equalBytes(${text.view}, ${text.start}, ${from}, ${bytesOf(part)})`,
    );
  }
  if (suffix !== '') {
    const part = bytes(suffix);
    tests.push(`(${to} -= ${part.end}) >= ${from}`, `equalBytes(${text.view}, ${to}, ${text.end}, ${bytesOf(part)})`);
  }
  for (const part of segments.slice(1, -1).filter(Boolean).map(bytes)) {
    const search = `indexOfBytes(${text.view}, ${from}, ${to}, ${part.view}, ${part.end})`;
    tests.push(`(${from} = ${search}) >= 0`, `(${from} += ${part.end}, true)`);
  }
  return `(${tests.join(' && ')})`;
}

/** Compiles the first argument, and uses `onBytes` if that gives a slice. Otherwise the evaluator is called. */
function withSlice(
  call: Call,
  compiler: RowCompiler,
  onBytes: (text: Operand, slice: Slice) => Operand,
): Operand | undefined {
  const text = compiler.compile(call.args[0]);
  if (text.slice !== undefined) return onBytes(text, text.slice);
  const rest = call.args.slice(1).map((arg) => compiler.compile(arg).value);
  return compiler.strict(call.fn, call.type, [text], compiler.invoke(call, [text.value, ...rest]));
}

const matcher =
  (segmentsOf: (call: Call) => readonly string[] | undefined): Intrinsic =>
  (call, compiler) => {
    const segments = segmentsOf(call);
    if (segments === undefined) return undefined;
    return withSlice(call, compiler, (text, slice) =>
      compiler.strict('matches', call.type, [text], matchSegments(slice, segments, compiler)),
    );
  };

const around = (segmentsOf: (part: string) => string[]): Intrinsic =>
  matcher(({ args: [, part] }) =>
    part.kind === 'literal' && typeof part.value === 'string' ? segmentsOf(part.value) : undefined,
  );

const naturalNumber = (expr: Expr): number | undefined =>
  expr.kind === 'literal' && typeof expr.value === 'number' && expr.value >= 0 ? expr.value : undefined;

const substring: Intrinsic = (call, compiler) => {
  const [position, length] = call.args.slice(1).map(naturalNumber);
  if (call.type.kind !== 'string' || position === undefined || length === undefined) return undefined;
  return withSlice(call, compiler, (text, { view, start, end }) => {
    const skip = (hint: string, from: string, count: number): string => {
      const characters = compiler.code.constant('characters', count, 'int32');
      return compiler.code.define(hint, `${text.isNull} ? 0 : skipCharacters(${view}, ${from}, ${end}, ${characters})`);
    };
    const from = skip('start', start, Math.max(0, position - 1));
    return sliceOperand(call.type, { view, start: from, end: skip('end', from, length) }, text.isNull);
  });
};

const length: Intrinsic = (call, compiler) =>
  call.args[0].type.kind === 'string'
    ? withSlice(call, compiler, (text, slice) =>
        compiler.strict('length', call.type, [text], `countCharacters(${bytesOf(slice)})`),
      )
    : undefined;

export const STRINGS: Record<string, Intrinsic> = {
  like: matcher(likeSegments),
  startswith: around((part) => [part, '']),
  endswith: around((part) => ['', part]),
  contains: around((part) => ['', part, '']),
  substring,
  length,
};

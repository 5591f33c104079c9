// Functions that look for a literal or a LIKE pattern in UTF-8 bytes.

import { STRING } from '../../../columnar/data-type.ts';
import { ANY_CHARACTER, ANY_RUN } from '../../../columnar/strings/byte-strings.ts';
import { utf8Bytes } from '../../../columnar/strings/utf8.ts';
import { literal } from '../../../plan/build-expression.ts';
import type { Call } from '../../../plan/expression.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { bytesOf, type Slice, sliceOperand } from '../../inline/operand.ts';
import type { RowCompiler } from '../../inline/row-compiler.ts';
import { buffered, literalText, withSlice } from '../../inline/slices.ts';
import { parseLike } from '../like-pattern.ts';
import * as onBytes from './on-bytes.ts';

const sliceOfText = (text: string, compiler: RowCompiler): Slice =>
  compiler.compile(literal(text, STRING)).slice as Slice;

/** The two arguments by which the byte-string functions take a literal to look for. */
const needleOf = ({ view, end }: Slice): string => `${view}, ${end}`;

/** Nothing for a faulty pattern: its evaluator says why, if a row reaches it. */
function runsOf({ args, options }: Call): ReturnType<typeof parseLike> | undefined {
  const pattern = literalText(args[1]);
  try {
    return pattern === undefined ? undefined : parseLike(pattern, options?.escape as string | undefined);
  } catch {
    return undefined;
  }
}

/** The literal parts between a pattern's `%` signs, if it has no `_`. */
function likeSegments(call: Call): string[] | undefined {
  const runs = runsOf(call);
  return runs?.some((run) => run.includes(null)) ? undefined : runs?.map((run) => run.join(''));
}

function matchSegments(text: Slice, segments: readonly string[], compiler: RowCompiler): string {
  const { code } = compiler;
  const bytes = (segment: string): Slice => sliceOfText(segment, compiler);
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
    const search = `indexOfBytes(${text.view}, ${from}, ${to}, ${needleOf(part)})`;
    tests.push(`(${from} = ${search}) >= 0`, `(${from} += ${part.end}, true)`);
  }
  return `(${tests.join(' && ')})`;
}

const matcher =
  (segmentsOf: (call: Call) => readonly string[] | undefined): InlineForm =>
  (call, compiler) => {
    const segments = segmentsOf(call);
    if (segments === undefined) return undefined;
    return withSlice(call, compiler, (text, slice) =>
      compiler.strict('matches', call.type, [text], matchSegments(slice, segments, compiler)),
    );
  };

export const around =
  (segmentsOf: (part: string) => string[], general: InlineForm): InlineForm =>
  (call, compiler) => {
    const part = literalText(call.args[1]);
    return (part === undefined ? general : matcher(() => segmentsOf(part)))(call, compiler);
  };

const likeWithWildcards: InlineForm = (call, compiler) => {
  const steps = runsOf(call)?.flatMap((run, at) => [
    ...(at === 0 ? [] : [ANY_RUN]),
    ...run.flatMap((character) => (character === null ? [ANY_CHARACTER] : [...utf8Bytes(character)])),
  ]);
  if (steps === undefined) return undefined;
  return withSlice(call, compiler, (text, slice) => {
    const pattern = compiler.code.constant('pattern', Int32Array.from(steps));
    return compiler.strict('matches', call.type, [text], `matchesPattern(${bytesOf(slice)}, ${pattern})`);
  });
};

export const instr: InlineForm = (call, compiler) => (call.args.length > 2 ? undefined : onBytes.instr(call, compiler));

export const locate: InlineForm = (call, compiler) => {
  const [part, text, from] = call.args;
  return from.kind === 'literal' && from.value === 1
    ? instr({ ...call, fn: 'instr', args: [text, part] }, compiler)
    : undefined;
};

export const splitPart: InlineForm = (call, compiler) => {
  const [delimiter, part] = [literalText(call.args[1]), call.args[2]];
  if (!delimiter || part.kind !== 'literal') return undefined;
  if (!((part.value as number) > 0)) return onBytes.lastPart(call, compiler);
  return withSlice(call, compiler, ({ isNull }, { view, start, end }) => {
    const { code } = compiler;
    const needle = needleOf(sliceOfText(delimiter, compiler));
    const skipped = code.constant('parts', (part.value as number) - 1, 'int32');
    const from = code.define('start', `${isNull} ? 0 : skipParts(${view}, ${start}, ${end}, ${needle}, ${skipped})`);
    const to = code.define('end', `${isNull} ? 0 : endOfPart(${view}, ${from}, ${end}, ${needle})`);
    return sliceOperand(call.type, { view, start: from, end: to }, isNull);
  });
};

export const replace: InlineForm = (call, compiler) => {
  const [search, replacement] = call.args.slice(1).map(literalText);
  if (!search || replacement === undefined) return undefined;
  return withSlice(call, compiler, ({ isNull }, slice) => {
    const literals = [search, replacement].map((text) => needleOf(sliceOfText(text, compiler)));
    return buffered(call, compiler, isNull, (buffer) => `${buffer}.replace(${bytesOf(slice)}, ${literals.join(', ')})`);
  });
};

export const like: InlineForm = (call, compiler) =>
  matcher(likeSegments)(call, compiler) ?? likeWithWildcards(call, compiler);

/** The literal parts of a pattern that begins and ends with `%`. */
export function likeSubstrings(call: Call): readonly string[] | undefined {
  const segments = likeSegments(call);
  return segments && segments.length > 2 && segments[0] === '' && segments.at(-1) === '' ? segments : undefined;
}

export function containedText({ args }: Call): readonly string[] | undefined {
  const part = literalText(args[1]);
  return part === undefined ? undefined : [part];
}

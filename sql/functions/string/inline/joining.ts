// Joins strings as bytes, and splits them into slices.

import { STRING } from '../../../columnar/data-type.ts';
import { literal } from '../../../plan/build-expression.ts';
import type { Call } from '../../../plan/expression.ts';
import { concatenated } from '../../collection/inline/building.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { computedList, eachItem } from '../../inline/nested-operands.ts';
import { anyNull, bytesOf, NEVER, type Operand, type Slice, sliceOperand } from '../../inline/operand.ts';
import type { RowCompiler } from '../../inline/row-compiler.ts';
import { asSlice, buffered, literalText } from '../../inline/slices.ts';

/** The calls for more parts would nest too deeply. */
const MAX_PARTS = 64;

const append = (buffer: string, length: string, part: Operand): string =>
  part.slice ? `${buffer}.append(${length}, ${bytesOf(part.slice)})` : `${buffer}.appendText(${length}, ${part.value})`;

export const concat: InlineForm = (call, compiler) => {
  if (call.type.kind === 'array') return concatenated(call, compiler);
  if (call.type.kind !== 'string' || call.args.length > MAX_PARTS) return undefined;
  const parts = compiler.strictArguments(call);
  return buffered(call, compiler, anyNull(parts), (buffer) =>
    parts.reduce((length, part) => append(buffer, length, part), '0'),
  );
};

/** `addParts` writes the code that adds each part. One that is null is left out. */
function separated(
  call: Call,
  compiler: RowCompiler,
  separator: Operand,
  isNull: string,
  addParts: (add: (part: Operand) => void) => void,
): Operand {
  const { code } = compiler;
  return buffered(call, compiler, isNull, (buffer) => {
    const length = code.variable('length', '-1');
    addParts((part) => {
      const start = `${length} < 0 ? 0 : ${append(buffer, length, separator)}`;
      code.line(`if (!${isNull} && !${part.isNull}) ${length} = ${append(buffer, start, part)};`);
    });
    return `Math.max(0, ${length})`;
  });
}

export const concatWithSeparator: InlineForm = (call, compiler) => {
  if (call.args.length > MAX_PARTS) return undefined;
  const [separator, ...parts] = call.args.map((arg) => compiler.compile(arg));
  return separated(call, compiler, separator, separator.isNull, (add) => {
    for (const [at, { type }] of call.args.slice(1).entries()) {
      if (type.kind === 'array') eachItem(compiler.code, type, parts[at], add);
      else add(parts[at]);
    }
  });
};

export const joinArray: InlineForm = (call, compiler) => {
  const args = compiler.strictArguments(call);
  const [array, separator, replacement] = args;
  return separated(call, compiler, separator, anyNull(args), (add) =>
    eachItem(compiler.code, call.args[0].type, array, (item) => {
      add(item);
      if (replacement) compiler.code.block(`if (${item.isNull})`, () => add(replacement));
    }),
  );
};

/** The text that a regular expression stands for, if it matches nothing else. */
const plainTextOf = (pattern: string): string | undefined =>
  /^([^\\^$.*+?()[{|]|\\[^\w\s])+$/.test(pattern) ? pattern.replace(/\\(.)/g, '$1') : undefined;

export const splitAtText: InlineForm = (call, compiler) => {
  const [source, pattern, limit] = call.args;
  const delimiter = plainTextOf(literalText(pattern) ?? '');
  const isUnlimited = limit.kind === 'literal' && limit.value !== null && (limit.value as number) <= 0;
  if (delimiter === undefined || !isUnlimited) return undefined;
  const { code } = compiler;
  const { slice, isNull } = asSlice(source, compiler.compile(source), compiler);
  const { view, start, end } = slice as Slice;
  const needle = compiler.compile(literal(delimiter, STRING)).slice as Slice;
  return computedList(code, call.type, isNull, {
    mayStopEarly: true,
    each(body) {
      const [from, to, last] = ['from', 'to', 'last'].map((hint) => code.name(hint));
      const head = `let ${from} = ${start}, ${to} = 0, ${last} = ${end}; ${from} <= ${last}; ${from} = ${to} + ${needle.end}`;
      code.loop(`for (${head})`, () => {
        code.line(`${to} = endOfPart(${view}, ${from}, ${last}, ${needle.view}, ${needle.end});`);
        body(sliceOperand(STRING, { view, start: from, end: to }, NEVER));
      });
    },
  });
};

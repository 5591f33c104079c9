// `hash` and `xxhash64` of flat values, on their words and bytes.
import type { DataType } from '../../../columnar/data-type.ts';
import { layoutOf } from '../../../columnar/layout.ts';
import { highLimbOfWords, lowLimbOfWords } from '../../../columnar/values/limbs.ts';
import type { Call } from '../../../plan/expression.ts';
import { loaded } from '../../inline/forms/wide-attempt.ts';
import type { InlineForm } from '../../inline/inline-form.ts';
import { bytesOf, limbsOf, limbsOperand, NEVER, type Operand } from '../../inline/operand.ts';
import type { RowCompiler } from '../../inline/row-compiler.ts';
import { asSlice } from '../../inline/slices.ts';
import { HASH_SEED, hashInt, hashSlice, hashWords } from '../murmur3.ts';
import { MAX_LONG_PRECISION } from '../value-hasher.ts';
import { RunningXxhash } from '../xxhash64.ts';

type Feed = 'int' | 'words' | 'bytes';

function feedOf(type: DataType): Feed | undefined {
  const layout = layoutOf(type);
  if (layout === 'boolean' || layout === 'int32') return 'int';
  if (layout === 'exact') return type.kind === 'decimal' && type.precision > MAX_LONG_PRECISION ? undefined : 'words';
  return layout === 'bytes' ? 'bytes' : undefined;
}

function wordsOf(operand: Operand, { code }: RowCompiler): string {
  const limbs = limbsOf(operand);
  if (limbs !== undefined) return `upperWordOf(${limbs[0]}, ${limbs[1]}), ${limbs[0]} | 0`;
  const register = code.define('register', loaded(operand, code));
  const [low, high] = [0, 1].map((at) => `${register}.sign * ${register}.limbs[${at}]`);
  return `upperWordOf(${low}, ${high}), (${low}) | 0`;
}

/** Writes the statement that `add` gives for each argument, where that is not null. */
function addArguments({ args }: Call, compiler: RowCompiler, add: (feed: Feed, values: string) => string): void {
  compiler.isStraight = false;
  for (const arg of args) {
    const [feed, computed] = [feedOf(arg.type) as Feed, compiler.compile(arg)];
    const operand = feed === 'bytes' ? asSlice(arg, computed, compiler) : computed;
    compiler.code.block(`if (!${operand.isNull})`, () => {
      const values = operand.slice
        ? bytesOf(operand.slice)
        : feed === 'int'
          ? `+${operand.value}`
          : wordsOf(operand, compiler);
      compiler.code.line(add(feed, values));
    });
  }
}

const isFlat = ({ args }: Call): boolean => args.every(({ type }) => feedOf(type) !== undefined);

const MURMUR3 = { int: hashInt, words: hashWords, bytes: hashSlice };

export const murmur3: InlineForm = (call, compiler) => {
  if (!isFlat(call)) return undefined;
  const { code } = compiler;
  const hash = code.variable('hash', `${HASH_SEED}`);
  addArguments(
    call,
    compiler,
    (feed, values) => `${hash} = ${code.constant(feed, MURMUR3[feed])}(${values}, ${hash});`,
  );
  return { value: hash, isNull: NEVER };
};

export const xxhash64: InlineForm = (call, compiler) => {
  if (!isFlat(call)) return undefined;
  const { code } = compiler;
  const hash = code.taskConstant('xxhash', () => new RunningXxhash());
  code.line(`${hash}.upper = 0, ${hash}.lower = ${HASH_SEED};`);
  addArguments(call, compiler, (feed, values) => `${hash}.${feed}(${values});`);
  const low = code.define('low', `${code.constant('lowLimb', lowLimbOfWords)}(${hash}.upper, ${hash}.lower)`);
  const high = code.define('high', `${code.constant('highLimb', highLimbOfWords)}(${hash}.upper, ${low})`);
  return limbsOperand(code, [low, high, '0'], NEVER);
};

// Random values. A call's seed is fixed when it is resolved, so a task that is run again gives the same rows.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, DOUBLE, INT, isIntegral, LONG, STRING } from '../../columnar/data-type.ts';
import { addExact, type Exact } from '../../columnar/values/exact.ts';
import type { Value } from '../../columnar/values/value.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { castTo } from '../coercion/cast-rules.ts';
import { widerType } from '../coercion/common-type.ts';
import { coerceArgument, constantArgument, typeMismatch, unexpectedType } from '../coercion/implicit-cast.ts';
import { callOf, rewrite } from '../declare.ts';
import type { CallSite, PartitionContext, ScalarFunction } from '../definition.ts';
import { checkedLength } from '../string/text-or-bytes.ts';
import { XorShiftRandom } from './xorshift.ts';

export const defaultSeed = ({ seed }: CallSite): number => seed?.() ?? Math.floor(Math.random() * 2 ** 52);

function seedAt(site: CallSite, index: number): Exact {
  const given = site.args[index];
  if (given === undefined) return defaultSeed(site);
  if (!isIntegral(given.type) && given.type.kind !== 'null') throw unexpectedType(site, index, [INT, LONG]);
  const seed = site.constant(given);
  if (seed !== undefined) return (seed ?? 0) as Exact;
  throw new SparkError('SEED_EXPRESSION_IS_UNFOLDABLE', `The seed of \`${site.name}\` must be a constant.`);
}

const seededCall = (site: CallSite, fn: string, type: DataType, seedIndex: number, args: Expr[] = []): Call => ({
  ...callOf(site, fn, args, type, false, { seed: seedAt(site, seedIndex) }),
  nondeterministic: true,
});

const drawing =
  (draw: (random: XorShiftRandom, length: number) => Value) =>
  ({ options }: Call, { partition }: PartitionContext) => {
    const random = new XorShiftRandom(addExact(options?.seed as Exact, partition));
    return (length: number) => draw(random, length);
  };

function resolveUniform(site: CallSite): Expr {
  const [min, max] = [0, 1].map((index) => constantArgument(site, index, DOUBLE) as number | null);
  const [low, high] = [0, 1].map((index) => coerceArgument(site, index, 'numeric').type);
  const type = isIntegral(low) !== isIntegral(high) ? (isIntegral(low) ? high : low) : widerType(low, high, false);
  if (min === null || max === null || type === undefined) return literal(null, type ?? DOUBLE);
  const offset = site.call('*', literal(max - min, DOUBLE), seededCall(site, 'rand', DOUBLE, 2));
  return castTo(site.call('+', literal(min, DOUBLE), offset), type, site.query);
}

const ALPHANUMERIC = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';

function randomText(random: XorShiftRandom, length: number): string {
  let text = '';
  while (text.length < length) text += ALPHANUMERIC[Math.abs(random.nextInt() % ALPHANUMERIC.length)];
  return text;
}

/** The generator's state has only 64 bits, so a cipher's key stream supplies the 122 that a UUID needs. */
function uuids({ options }: Call, { partition }: PartitionContext): () => string {
  const { createCipheriv, createHash } = process.getBuiltinModule('node:crypto');
  const key = createHash('sha256').update(`${options?.seed}/${partition}`).digest();
  const stream = createCipheriv('aes-256-ctr', key, Buffer.alloc(16));
  const zeros = Buffer.alloc(4096);
  let [block, at] = [zeros, zeros.length];
  return () => {
    if (at === block.length) [block, at] = [stream.update(zeros), 0];
    block[at + 6] = (block[at + 6] & 0x0f) | 0x40;
    block[at + 8] = (block[at + 8] & 0x3f) | 0x80;
    at += 16;
    return block.toString('hex', at - 16, at).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
  };
}

/** Keeps the UUIDs of different programs apart, for which a seed alone is too short. */
let driverKey: string | undefined;

export const RANDOM: readonly ScalarFunction[] = [
  rewrite({
    names: ['rand', 'random'],
    parameters: ['seed?'],
    returns: DOUBLE,
    summary: 'A random number from 0 up to 1.',
    example: ['rand(7)', '0.28188121484885875'],
    resolve: (site) => seededCall(site, 'rand', DOUBLE, 0),
    display: (args) => `rand(${args})`,
    evaluator: drawing((random) => random.nextDouble()),
  }),
  rewrite({
    names: ['randn'],
    parameters: ['seed?'],
    returns: DOUBLE,
    summary: 'A random number from the standard normal distribution.',
    example: ['randn(7)', '-1.773755556110447'],
    resolve: (site) => seededCall(site, 'randn', DOUBLE, 0),
    evaluator: drawing((random) => random.nextGaussian()),
  }),
  rewrite({
    names: ['uniform'],
    parameters: ['min', 'max', 'seed?'],
    summary: 'A random number between two constants, of their type.',
    example: ['uniform(0, 100, 7)', '28'],
    resolve: resolveUniform,
  }),
  rewrite({
    names: ['randstr'],
    parameters: ['length', 'seed?'],
    returns: STRING,
    summary: 'Random letters and digits.',
    example: ['randstr(8, 7)', '6Ogz59i3'],
    resolve(site) {
      const length = (constantArgument(site, 0, INT) ?? 0) as number;
      if (length < 0) throw typeMismatch(site, 'VALUE_OUT_OF_RANGE', 'the length must not be negative');
      return seededCall(site, 'randstr', STRING, 1, [literal(checkedLength(length), INT)]);
    },
    evaluator: drawing(randomText),
  }),
  rewrite({
    names: ['uuid'],
    parameters: ['seed?'],
    returns: STRING,
    summary: 'A random UUID.',
    example: ['length(uuid())', '36'],
    resolve(site) {
      const call = seededCall(site, 'uuid', STRING, 0);
      if (site.args.length > 0) return call;
      driverKey ??= globalThis.crypto.randomUUID();
      return { ...call, options: { seed: `${driverKey}/${call.options?.seed}` } };
    },
    display: () => 'uuid()',
    evaluator: uuids,
  }),
];

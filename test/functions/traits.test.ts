// What a definition declares of its function must hold of its evaluator, on awkward values of many types.
import { typeName } from '../../sql/columnar/data-type.ts';
import { comparatorOf } from '../../sql/columnar/values/ordering.ts';
import { builtIns, definitionOf } from '../../sql/functions/built-ins.ts';
import { canCast, explicitCast } from '../../sql/functions/coercion/cast-rules.ts';
import { evaluateConstant, interpret, isFoldable } from '../../sql/functions/interpret.ts';
import { aggregateCanFail, isHarmless, isReusable } from '../../sql/functions/traits/expression-traits.ts';
import { canSplit, inTwoSteps } from '../../sql/optimizer/tree/two-step-aggregation.ts';
import { parseDataType } from '../../sql/parser/parse.ts';
import { literal, named, newAttribute } from '../../sql/plan/build-expression.ts';
import { exprKey } from '../../sql/plan/walk/walk-expression.ts';
import { Dice } from '../optimizer/random-queries.ts';
import { call, queryContext } from './calling.ts';
import { samplesOf, TYPE_NAMES } from './samples.ts';

Error.stackTraceLimit = 0;

const FAILED = Symbol('failed');
function attempt(work) {
  try {
    return work();
  } catch {
    return FAILED;
  }
}

const SAMPLES = new Map(TYPE_NAMES.map((name) => [name, samplesOf(name)]));
const isSame = (type, a, b) => (a === FAILED || b === FAILED ? a === b : comparatorOf(type)(a, b) === 0);
const ofKind = (kind: string) => builtIns().filter((definition) => definition.kind === kind && definition.summary);
const declaring = (kind: string) =>
  ofKind(kind)
    // What a function does with items is checked by queries on Parquet, with and without pruning.
    .filter(({ traits }) => traits && `${Object.keys(traits)}` !== 'items')
    .map(({ names }) => names[0]);

/** Calls of `name` on constants. Most have arguments of one type, or integers after the first. */
function* callsOf(name: string, runs: number) {
  const dice = new Dice(name.length);
  const { parameters } = definitionOf(name);
  const required = parameters.filter((parameter) => /^\w+$/.test(parameter)).length;
  for (let run = 0; run < runs; run++) {
    const first = dice.pick(...TYPE_NAMES, 'string', 'string', 'int', 'double', 'date', 'boolean');
    const others = dice.pick(first, first, 'int', dice.pick(...TYPE_NAMES));
    const length = required + dice.below(parameters.length - required + 1);
    const args = Array.from({ length }, (_, at) => dice.pick(...SAMPLES.get(at === 0 ? first : others)));
    const expr = attempt(() => call(name, args, queryContext(run % 3 > 0, 'America/New_York')));
    if (expr !== FAILED && expr.fn === name) yield expr;
  }
}

/** With its arguments computed, so that only its own errors count. */
function onLiterals(expr) {
  const args = attempt(() => expr.args.map((arg) => literal(evaluateConstant(arg), arg.type)));
  return args === FAILED ? undefined : { ...expr, args };
}

function brokenTrait(expr): string | undefined {
  const { traits } = definitionOf(expr.fn);
  const value = attempt(() => evaluateConstant(expr));
  const gives = (other) =>
    isSame(
      expr.type,
      attempt(() => evaluateConstant(other)),
      value,
    );
  if (isHarmless(expr) && value === FAILED) return 'canFail';
  if (traits.commutes && !gives({ ...expr, args: expr.args.toReversed() })) return 'commutes';
  if (traits.simplify && !gives(traits.simplify(expr))) return 'simplify';
  if (traits.isNullWithFirst && expr.args.length > 1 && expr.args[0].value === null && value !== null)
    return 'isNullWithFirst';
  const otherZeros = expr.args.map((arg) =>
    arg.type.kind === 'double' && arg.value === 0 ? { ...arg, value: -arg.value } : arg,
  );
  if (traits.onlyCompares && !gives({ ...expr, args: otherZeros })) return 'onlyCompares';
  const range = traits.argumentsGiving?.(value);
  const at = (argument) => ({ ...expr, args: [literal(argument, expr.args[0].type)] });
  const edges = range && [range[0] - 1, range[0], range[1] - 1, range[1]].map((edge) => gives(at(edge)));
  return edges && `${edges}` !== 'false,true,true,false' ? 'argumentsGiving' : undefined;
}

// `aes_encrypt` claims nothing that one evaluation could refute.
test.each(declaring('scalar').filter((name) => name !== 'aes_encrypt'))('the traits of %s hold', (name) => {
  const calls = [...callsOf(name, 400)].map(onLiterals).filter(Boolean);
  expect(calls.length).toBeGreaterThan(5);
  expect(calls.filter(brokenTrait).map((expr) => `${brokenTrait(expr)}: ${exprKey(expr)}`)).toEqual([]);
});

test.each(['ansi', 'legacy', 'try'])('the %s casts that are said not to fail do not', (mode) => {
  const query = queryContext(mode === 'ansi', 'America/New_York');
  const casts = [...SAMPLES.values()].flat().flatMap((source) =>
    TYPE_NAMES.map((name) => parseDataType(name))
      .filter((type) => canCast(source.type, type, mode !== 'legacy'))
      .map((type) => explicitCast(source, type, query, mode === 'try')),
  );
  const harmless = casts.filter(isHarmless);
  expect(harmless.length).toBeGreaterThan(100);
  expect(harmless.filter((cast) => attempt(() => evaluateConstant(cast)) === FAILED).map(exprKey)).toEqual([]);
});

test('only a function that says so gives two results for the same arguments', () => {
  const key = literal('sixteen byte key', parseDataType('string'));
  const calls = [
    call('aes_encrypt', [key, key]),
    ...ofKind('scalar').flatMap(({ names }) => [...callsOf(names[0], 25)]),
  ];
  const varying = calls.filter(isFoldable).filter((expr) => {
    const evaluate = attempt(() => interpret(expr, [], { partition: 0 }));
    return (
      evaluate !== FAILED &&
      !isSame(
        expr.type,
        attempt(() => evaluate([])),
        attempt(() => evaluate([])),
      )
    );
  });
  expect(varying.map(({ fn }) => fn)).toContain('aes_encrypt');
  expect(varying.filter(isReusable).map(exprKey)).toEqual([]);
});

/** The aggregate over `rows` of `inputs`. */
function fold(aggregate, inputs, rows) {
  const { create, add, finish } = definitionOf(aggregate.fn).accumulator(aggregate);
  const args = aggregate.args.map((arg) => interpret(arg, inputs, { partition: 0 }));
  return finish(rows.reduce((state, row) => add(state, ...args.map((arg) => arg(row))), create()));
}

function foldCounts(aggregate, fn, rows) {
  const { create, add, finish } = definitionOf(fn).accumulator({ ...aggregate, fn });
  const countOf = (value) => rows.filter(([other]) => isSame(aggregate.type, value, other)).length;
  return finish(rows.reduce((state, [value]) => add(state, value, countOf(value)), create()));
}

function foldInTwoSteps(aggregate, inputs, rows) {
  const { partials, combined, results } = inTwoSteps([named(aggregate, 'result')]);
  const attributes = (columns) => columns.map(({ attribute }) => attribute);
  const parts = [rows.slice(0, 2), [], rows.slice(2)].map((part) =>
    partials.map(({ expr }) => fold(expr, inputs, part)),
  );
  return attempt(() => {
    const totals = combined.map(({ expr }) => fold(expr, attributes(partials), parts));
    return interpret(results[0].expr, attributes(combined), { partition: 0 })(totals);
  });
}

test.each(declaring('aggregate').filter((name) => !definitionOf(name).traits.needsWholePartition))(
  'the traits of %s hold',
  (name) => {
    const dice = new Dice(name.length);
    const { parameters } = definitionOf(name);
    let checked = 0;
    for (let run = 0; run < 6 * TYPE_NAMES.length; run++) {
      const samples = SAMPLES.get(TYPE_NAMES[run % TYPE_NAMES.length]);
      const inputs = parameters
        .filter((parameter, at) => at === 0 || !parameter.endsWith('?'))
        .map(() => newAttribute('x', samples[0].type, true));
      const aggregate = attempt(() => call(name, inputs, queryContext(run % 5 > 0)));
      if (aggregate === FAILED || aggregate.kind !== 'aggregateCall' || !aggregate.args.every(isHarmless)) continue;
      checked++;

      const { traits = {} } = definitionOf(aggregate.fn);
      const rows = Array.from({ length: dice.below(6) }, () => inputs.map(() => dice.pick(...samples).value));
      const over = (some) => attempt(() => fold(aggregate, inputs, some));
      const value = over(rows);
      // Doubles round differently in another order.
      const holds = (other) => aggregate.type.kind === 'double' || isSame(aggregate.type, other, value);
      const broken = [
        value === FAILED && !aggregateCanFail(aggregate) && 'canFail',
        traits.ignoresOrder && !holds(over(rows.toReversed())) && 'ignoresOrder',
        traits.ignoresRepeats && !holds(over([...rows, ...rows])) && 'ignoresRepeats',
        traits.ofCounts && !holds(foldCounts(aggregate, traits.ofCounts, rows)) && 'ofCounts',
        canSplit(aggregate) && !holds(foldInTwoSteps(aggregate, inputs, rows)) && 'split',
      ];
      expect(broken.filter(Boolean).map((trait) => `${trait}: ${typeName(samples[0].type)} ${rows}`)).toEqual([]);
    }
    expect(checked).toBeGreaterThan(0);
  },
);

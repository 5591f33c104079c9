// A predicate holds in exactly the rows where its condition is true.
import { STRING } from '../../sql/columnar/data-type.ts';
import { interpret } from '../../sql/functions/interpret.ts';
import { literal, newAttribute } from '../../sql/plan/build-expression.ts';
import { listedValues, predicateOf } from '../../sql/plan/column-predicate.ts';
import { exprKey } from '../../sql/plan/walk/walk-expression.ts';
import { call } from '../functions/calling.ts';
import { Dice } from '../optimizer/random-queries.ts';

const COLUMNS = ['a', 'b'].map((name) => newAttribute(name, STRING, true));
const VALUES = [null, '', 'x', 'xy', 'y'];
const ROWS = VALUES.flatMap((a) => VALUES.map((b) => [a, b]));
const valueIn = (row, expr) => interpret(expr, COLUMNS, { partition: 0 })(row);

function condition(dice: Dice, depth: number) {
  const operand = () =>
    dice.pick(...COLUMNS, literal(dice.pick(...VALUES), STRING), literal(dice.pick(...VALUES), STRING));
  const inner = () => condition(dice, depth - 1);
  return dice.pick(
    () => call(dice.pick('=', '<=>', '<', '<=', '>', '>=', 'startswith', 'contains'), [operand(), operand()]),
    () => call('in', [operand(), operand(), operand()]),
    () => call(dice.pick('isnull', 'isnotnull'), [operand()]),
    ...(depth > 0 ? [() => call('not', [inner()]), () => call(dice.pick('and', 'or'), [inner(), inner()])] : []),
  )();
}

function holds(predicate, row): boolean {
  const { kind, parts, subject, value, values } = predicate;
  if (parts) return parts[kind === 'and' ? 'every' : 'some']((part) => holds(part, row));
  const own = valueIn(row, subject);
  if (own === null) return kind === 'isNull';
  if (values) return values.includes(own) === (kind === 'in');
  if (kind === 'startsWith') return own.startsWith(value);
  return { isNull: false, isNotNull: true, '<': own < value, '<=': own <= value, '>': own > value, '>=': own >= value }[
    kind
  ];
}

test('random conditions keep their rows, and their listed values cover those', () => {
  const dice = new Dice(1);
  for (let run = 0; run < 600; run++) {
    const expr = condition(dice, 3);
    const predicate = predicateOf(expr);
    const passing = ROWS.filter((row) => valueIn(row, expr) === true);
    expect([exprKey(expr), ROWS.filter((row) => holds(predicate, row))]).toEqual([exprKey(expr), passing]);
    expect(listedValues(predicate, COLUMNS[0]) ?? VALUES).toEqual(expect.arrayContaining(passing.map(([a]) => a)));
  }
});

test('a constant may stand on either side', () => {
  const [subject] = COLUMNS;
  expect(predicateOf(call('<', [literal('x', STRING), subject]))).toEqual({ kind: '>', subject, value: 'x' });
});

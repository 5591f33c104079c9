// Runs the table of DataFrame cases on Kindling's own executors.
import { functions as F } from 'kindling';
import { checkFrameCase, FRAME_CASES } from './frame-cases.ts';
import { failsWith, useSessions } from './session-fixture.ts';

const fixture = useSessions();

test.each(FRAME_CASES)('$name', (frameCase) => checkFrameCase(fixture.spark, frameCase));

test.each([
  ['a function as a filter', (df) => df.filter(() => true), /Column or SQL text/],
  ['a bare value as a column', (df) => df.withColumn('a', 1), /F\.lit/],
  ['an undefined operand', (df) => df.col('id').eq(undefined), /null for NULL/],
  ["JavaScript's operators", (df) => df.col('id') > 1, /Use its methods/],
  ['an unknown join type', (df) => df.join(df, 'id', 'sideways'), /one of inner/],
  ['JSON.stringify', (df) => JSON.stringify(df), /collect/],
  ['a negative limit', (df) => df.limit(-1), /0 or more/],
  ['a misspelt option', (df) => df.sample(0.5, { sead: 1 }), /seed/],
  ['an ordering in a select', (df) => df.select(F.desc('id')), /orderBy/],
  ['a second otherwise', () => F.when(F.lit(true), 1).otherwise(2).otherwise(3), /only follow/],
])('%s is refused at once', (_, misuse, message) => {
  expect(() => misuse(fixture.spark.range(3))).toThrow(message);
});

test('long chains and wide lists plan', async () => {
  let chain = fixture.spark.range(2);
  for (let step = 0; step < 500; step++)
    chain = chain.withColumn(`c${step}`, F.col(step === 0 ? 'id' : `c${step - 1}`).plus(1));
  expect((await chain.collect()).map((row) => row.c499)).toEqual([500, 501]);

  const evens = Array.from({ length: 10_000 }, (_, at) => 2 * at);
  expect(await fixture.spark.range(1000).filter(F.col('id').isin(evens)).count()).toBe(500);
});

test('a plan too deep for the stack gets advice', async () => {
  await failsWith(
    fixture.sql(`SELECT id${' + id'.repeat(200_000)} FROM range(1)`),
    '(PLAN_TOO_DEEP|FAILED_TO_PARSE_TOO_COMPLEX)',
  );
});

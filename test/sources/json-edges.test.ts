// JSON as programs really write it: with "" for no value, keys in two cases, no rows, or an end that is missing.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { failsWith, useSessions } from '../api/session-fixture.ts';

const fixture = useSessions();
let files = 0;

function json(text, options = {}) {
  const path = join(fixture.folder, `${++files}.json`);
  writeFileSync(path, text);
  return fixture.spark.read.json(path, options);
}

test('"" is NULL among values of another kind, and text among text and in arrays', async () => {
  const text = '{"n":"","s":"","t":"","e":"","xs":[1,""]}\n{"n":9,"s":{"a":true},"t":"x","e":""}';
  expect(await json(text, { mode: 'FAILFAST' }).collect()).toEqual([
    { n: null, s: null, t: '', e: '', xs: ['1', ''] },
    { n: 9, s: { a: true }, t: 'x', e: '', xs: null },
  ]);
  expect(await json('{"v":""}\n{"v":1}\n{"v":"x"}').collectText()).toEqual(['', '1', 'x']);
});

test('keys that differ in case are told apart by their spelling', async () => {
  const rows = json('{"id":1}\n{"ID":2}');
  expect(await rows.selectExpr('id', 'ID').collectText()).toEqual(['1\tNULL', 'NULL\t2']);
  await failsWith(rows.select('Id').collect(), 'AMBIGUOUS_REFERENCE');
  await failsWith(rows.crossJoin(rows).select('id').collect(), 'AMBIGUOUS_REFERENCE');
});

test('a file without values has no columns', async () => {
  expect([await json('[]').collect(), await json('{}\n{}').count()]).toEqual([[], 2]);
});

test('a cut document is a malformed record', async () => {
  const text = '{\n"a":1\n}\n{\n"a":';
  expect(await json(text).collectText()).toEqual(['NULL\t1', '{\n"a":\tNULL']);
  expect(await json(text, { mode: 'DROPMALFORMED' }).collectText()).toEqual(['1']);
  await expect(json(text, { mode: 'FAILFAST' }).collect()).rejects.toThrow(/\.json/);
});

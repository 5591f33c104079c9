// An aggregate or a window needs no exchange if the scan's partitions hold separate ranges of a key, and only then.
import { join } from 'node:path';
import { useSessions } from '../api/session-fixture.ts';

const fixture = useSessions();

/** Four files of 1,000 rows, each a task. */
async function tableOf(name: string, key: string, isCached: boolean) {
  const { spark, folder } = fixture;
  const path = join(folder, `${name}-${isCached}`);
  spark.conf.set('spark.sql.files.maxPartitionBytes', '1m');
  await spark.sql(`SELECT ${key} AS k, id FROM range(0, 4000, 1, 4)`).write.parquet(path);
  await spark.read.parquet(path).createOrReplaceTempView('t');
  if (isCached) await fixture.sql('CACHE TABLE t');
}

describe.each([false, true])('cached: %s', (isCached) => {
  test.each([
    ['apart', 'id DIV 10', 400, false],
    ['touching', '(id + 5) DIV 10', 401, true],
    ['nulls', 'CASE WHEN id % 10 > 0 THEN id DIV 10 END', 401, true],
    ['mixed', 'id % 400', 400, true],
  ])('keys that are %s', async (name, key, groups, exchanges) => {
    await tableOf(name, key, isCached);
    const queries = [
      'SELECT count(*), sum(n) FROM (SELECT count(*) n FROM t LEFT JOIN range(3) r ON k = r.id GROUP BY k)',
      'SELECT count_if(n = 1), count(*) FROM (SELECT row_number() OVER (PARTITION BY k ORDER BY id) n FROM t)',
    ];
    for (const sql of queries) {
      expect(await fixture.sql(sql)).toEqual([`${groups}|4000`]);
      expect((await fixture.sql(`EXPLAIN ${sql}`))[0].includes('hashpartitioning(k')).toBe(exchanges);
    }
  });

  test('a shuffled join does not take the ranges for buckets', async () => {
    await tableOf('joined', 'id DIV 10', isCached);
    fixture.spark.conf.set('spark.sql.autoBroadcastJoinThreshold', -1);
    expect(await fixture.sql('SELECT count(*) FROM t a JOIN t b ON a.k = b.id')).toEqual(['4000']);
  });
});

// The jobs that must work on every kind of remote storage.
import { TaskContext } from 'kindling';
import { listFiles } from '../../packages/storage/listing.ts';

/** `setting` gives the session, its settings and a folder, once the server is up. */
export function testJobsOn(setting) {
  const text = (frame) => frame.collectText().then((rows) => rows.join('\n'));
  const totals = (frame) => text(frame.selectExpr('count(*)', 'sum(id)'));

  test.each(['parquet', 'csv', 'json', 'arrow'])('SQL writes and reads %s in partition folders', async (format) => {
    const { spark, root } = setting();
    const path = `${root}/a b+é%/${format}`;
    const options = format === 'csv' ? { header: true, inferSchema: true } : {};
    const rows = spark.sql(
      "SELECT id, repeat(string(id), 5) AS note, concat('k/', id % 7) AS key FROM range(0, 60000, 1, 2)",
    );
    await rows.write.format(format).options(options).partitionBy('key').save(path);

    const table = spark.read.format(format).options(options).load(path);
    expect(await totals(table)).toBe('60000\t1799970000');
    expect(await text(table.filter("key = 'k/3' AND id < 11").select('note').orderBy('id'))).toBe('33333\n1010101010');
  });

  test('a large file is written in parts and read in splits', async () => {
    const { spark, root } = setting();
    const rows = spark.sql("SELECT id, concat(repeat('x', 100), '\n', id) AS note FROM range(0, 100000, 1, 1)");
    await rows.write.csv(`${root}/large`);
    const table = spark.read.schema('id BIGINT, note STRING').csv(`${root}/large/*.csv`);
    expect(await totals(table.filter('int(substring(note, 102)) = id'))).toBe('100000\t4999950000');
    expect((await spark.sparkContext.statusTracker.stages()).slice(-2).map((stage) => stage.numTasks)).toContain(3);
  });

  test('an RDD job writes and reads text', async () => {
    const { spark, root } = setting();
    const lines = Array.from({ length: 900 }, (_, at) => `line ${at}`);
    await spark.sparkContext.parallelize(lines, 9).saveAsTextFile(`${root}/lines`);
    expect(await spark.sparkContext.textFile(`${root}/lines`, 20).collect()).toEqual(lines);
    await expect(spark.sparkContext.textFile(`${root}/absent`).count()).rejects.toThrow(/PATH_NOT_FOUND.*absent/);
  });

  test('a retry leaves one copy, a failed overwrite keeps the old rows, and a table can overwrite itself', async () => {
    const { spark, root, settings } = setting();
    const path = `${root}/kept`;
    const failing = (attempts) => {
      const rows = spark.sparkContext.parallelize([1, 2, 3, 4], 2).map((id) => {
        if (id === 4 && TaskContext.get().attemptNumber() < attempts) throw new Error('planned');
        return { id };
      });
      return spark.createDataFrame(rows, 'id INT').write.mode('overwrite');
    };
    await failing(1).parquet(path);
    await expect(failing(99).parquet(path)).rejects.toThrow('planned');
    expect(await totals(spark.read.parquet(path))).toBe('4\t10');

    await spark.read.parquet(path).filter('id > 2').write.mode('overwrite').parquet(path);
    expect(await totals(spark.read.parquet(path))).toBe('2\t7');
    expect(await listFiles([`${path}/_SUCCESS`], settings)).toHaveLength(1);
    await expect(listFiles([`${path}/_temporary`], settings)).rejects.toThrow('PATH_NOT_FOUND');
  });
}

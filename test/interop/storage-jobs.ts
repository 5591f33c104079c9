// The jobs that must work on every kind of remote storage.
import { TaskContext } from 'kindling';
import { fileSystemOf, readRange, readWholeFile, writeWholeFile } from '../../packages/storage/file-systems.ts';
import { listFiles } from '../../packages/storage/listing.ts';
import { Warehouse } from '../../sql/session/names/warehouse.ts';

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

  test('one of several creates a file, and a file that is replaced is not read', async () => {
    const { root, settings } = setting();
    const [files, path] = [await fileSystemOf(root, settings), `${root}/claimed/a`];
    const created = await Promise.all([0, 1, 2, 3].map((at) => files.createIfAbsent(path, Uint8Array.of(at))));
    expect(created.filter(Boolean)).toHaveLength(1);
    expect([...(await readWholeFile(files, path))]).toEqual([created.indexOf(true)]);

    const listed = await files.list(`${root}/claimed`);
    expect(listed).toEqual([await files.status(path)]);
    await writeWholeFile(files, path, Uint8Array.of(9));
    await expect(readRange(files.open(listed[0]), 0, 1)).rejects.toThrow(/claimed\/a was replaced/);
  });

  test('a listing by prefix finds its names among many', async () => {
    const { root, settings } = setting();
    const files = await fileSystemOf(root, settings);
    const names = ['A', '_SUCCESS', '_commit', ...[1, 2, 3, 4, 5].map((at) => `_commit-${at}`), '_commit.', 'k=1'];
    for (const name of names) await writeWholeFile(files, `${root}/prefixed/${name}`, Uint8Array.of(1));
    expect(await files.list(`${root}/prefixed`, '_commit-')).toHaveLength(5);
  });

  test('appends and compactions that race lose no row', async () => {
    const { spark, root } = setting();
    const path = `${root}/raced`;
    const append = (from) =>
      spark
        .range(from, from + 2)
        .selectExpr('id', 'id % 2 k')
        .write.mode('append')
        .partitionBy('k')
        .json(path);
    const compact = () =>
      spark.read
        .json(path)
        .write.mode('overwrite')
        .partitionBy('k')
        .json(path)
        .catch((error) => expect(error.errorClass).toBe('CONCURRENT_WRITE'));
    await Promise.all([0, 2, 4].map(append));
    await Promise.all([compact(), append(6), compact(), append(8)]);
    await compact();
    expect(await totals(spark.read.json(path))).toBe('10\t45');
    expect(await totals(spark.read.json(`${path}/k=1`))).toBe('5\t25');
  });

  test('changes to a catalog that race are all kept', async () => {
    const { root, settings } = setting();
    const warehouse = new Warehouse({ ...settings, 'spark.sql.warehouse.dir': `${root}/warehouse` });
    const view = { kind: 'view', text: '', columns: [], properties: {} };
    const set = (key) =>
      warehouse.changeEntry('default', 'v', (entry = view) => ({
        ...entry,
        properties: { ...entry.properties, [key]: '' },
      }));
    await Promise.all(['a', 'b', 'c'].map(set));
    expect(await warehouse.renameEntry('default', 'v', 'w')).toBe(true);
    expect(await warehouse.entryNames('default')).toEqual(['w']);
    expect((await warehouse.entry('default', 'w')).properties).toEqual({ a: '', b: '', c: '' });
  });
}

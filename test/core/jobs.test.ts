// How jobs behave: lineage, shared variables, retries, errors, cancellation and settings.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { HashPartitioner, RangePartitioner, SparkContext, SparkError, TaskContext } from 'kindling';
import { add, bag, localContext, upTo } from './local-context.ts';

const { sc, folder, stagesOf, totalOf } = localContext({
  'spark.task.maxFailures': 3,
  'spark.driver.maxResultSize': '1m',
});
const pairs = (count, partitions) => sc.range(0, count, 1, partitions).map((i) => [i % 10, i]);

describe('lineage', () => {
  test('co-partitioned inputs are joined in place, from whichever thread holds them', async () => {
    const byParity = { numPartitions: 2, getPartition: (key) => key % 2 };
    const [a, b] = [3, 4].map((partitions) => pairs(20, partitions).partitionBy(byParity).cache());
    await Promise.all([a.count(), b.count()]);
    expect(await totalOf('shuffleWriteRecords', () => a.union(b).join(b).groupByKey().count())).toBe(0);
    expect(await a.join(b).partitioner()).toBe(byParity);
    expect(await a.coalesce(1).cartesian(b).count()).toBe(400);
  });

  test('partitioners place keys as they say, and a wrong answer of one is named', async () => {
    const placed = (partitioner) => sc.range(-2, 3).keyBy(Number).partitionBy(partitioner).keys().glom().collect();
    expect(await placed(new HashPartitioner(3))).toEqual([[0], [-2, 1], [-1, 2]]);
    expect(await placed(new RangePartitioner([-1, 1], false))).toEqual([[2], [0, 1], [-2, -1]]);
    await expect(placed({ numPartitions: 2, getPartition: (key) => key % 2 })).rejects.toThrow(
      /gave -1 for the key -1/,
    );
  });

  test('lookup and take read only the partitions that they need', async () => {
    const placed = pairs(100, 4).partitionBy(5);
    await placed.count();
    expect(await totalOf('numTasks', () => placed.lookup(3))).toBe(1);
    expect(await totalOf('numTasks', () => sc.range(0, 1e12, 1, 100).map(String).take(5))).toBe(1);
  });

  test('skewJoin evens out a hot key', async () => {
    const clicks = sc.range(0, 20_000, 1, 4).map((i) => [i % 5 ? 'hot' : i, i]);
    const users = sc.parallelize([
      ['hot', 'a'],
      ['hot', 'b'],
      [5, 'c'],
    ]);
    const sizes = await clicks
      .skewJoin(users, 8)
      .glom()
      .map((records) => records.length)
      .collect();
    expect(sizes.reduce(add)).toBe(32_001);
    expect(Math.max(...sizes)).toBeLessThan(4100);
  });

  test('thousands of steps of any kind do not overflow the stack', async () => {
    const plusOne = (x) => x + 1;
    const copy = (records) => records;
    const kinds = [(rdd) => rdd.map(plusOne), (rdd) => rdd.mapPartitions(copy), (rdd) => rdd.union(sc.emptyRDD())];
    const long = upTo(6000).reduce((rdd, i) => kinds[i % 3](rdd), sc.parallelize([0], 1));
    expect(await long.collect()).toEqual([2000]);
    expect((await long.toDebugString()).split('\n').length).toBeGreaterThan(6000);
    expect(
      await upTo(1500)
        .reduce((rdd) => rdd.repartition(1), sc.parallelize([7], 1))
        .collect(),
    ).toEqual([7]);
  });

  test('toDebugString shows shuffles, names and storage levels', async () => {
    const text = await pairs(5, 2).setName('pairs').cache().reduceByKey(add, 3).toDebugString();
    expect(text.replace(/ \[\d+\]/g, '').split('\n')).toEqual([
      '(3) reduceByKey',
      ' |  ShuffledRDD',
      '  +-(2) reduceByKey (map side)',
      '     |  map (pairs, MEMORY_ONLY)',
      '     |  range',
    ]);
  });

  test('a checkpoint keeps the records and the partitioner, and forgets the rest', async () => {
    expect(() => pairs(1, 1).checkpoint()).toThrow(/setCheckpointDir/);
    sc.setCheckpointDir(join(folder, 'checkpoints'));
    const sums = pairs(3, 2).reduceByKey(add, 5).checkpoint();
    const before = await sums.mapValues(Number).collect();
    expect(readdirSync(sums.getCheckpointFile()).filter((name) => name.startsWith('part-'))).toHaveLength(5);
    expect(await sums.toDebugString()).not.toContain('\n');
    expect([await sums.collect(), await sums.lookup(2)]).toEqual([before, [2]]);
  });

  test('a local checkpoint covers partitions that the action skipped, and says when it is lost', async () => {
    const draws = sc.range(0, 4, 1, 4).map(Math.random).localCheckpoint();
    const first = await draws.first();
    expect([draws.isCheckpointed(), (await draws.collect())[0]]).toEqual([true, first]);
    await draws.unpersist();
    await expect(draws.count()).rejects.toMatchObject({ errorClass: 'CHECKPOINT_RDD_BLOCK_ID_NOT_FOUND' });
  });
});

describe('closures and shared variables', () => {
  test('values are read when the action is called, even if it must first list files', async () => {
    writeFileSync(join(folder, 'digits.txt'), '1\n2\n3\n');
    const limit = { least: 0 };
    const counts = [1, 2, 3].map((least) => {
      limit.least = least;
      return sc
        .textFile(join(folder, 'digits.txt'))
        .filter((line) => line >= limit.least)
        .distinct()
        .count();
    });
    expect(await Promise.all(counts)).toEqual([3, 2, 1]);
  });

  test('each task has its own copy, which the steps of a stage share', async () => {
    const seen = new Set();
    const fresh = sc
      .parallelize([1, 1, 2, 1, 1, 1], 3)
      .filter((x) => !seen.has(x))
      .map((x) => seen.add(x) && x);
    expect(await fresh.collect()).toEqual([1, 2, 1, 1]);
  });

  test('class instances keep their methods through a shuffle', async () => {
    class Money {
      constructor(cents) {
        this.cents = cents;
      }
      plus(other) {
        return new Money(this.cents + other.cents);
      }
    }
    const [[, total]] = await sc
      .range(5)
      .map((i) => ['all', new Money(i)])
      .reduceByKey((a, b) => a.plus(b))
      .collect();
    expect(total).toBeInstanceOf(Money);
    expect(total.cents).toBe(10);
  });

  test('a broadcast can be nested, unpersisted and destroyed', async () => {
    const inner = sc.broadcast(new Map([[1, 'one']]));
    const outer = sc.broadcast({ inner });
    const names = sc.parallelize([1]).map((n) => outer.value.inner.value.get(n));
    expect(await names.collect()).toEqual(['one']);
    await inner.unpersist();
    expect(await names.collect()).toEqual(['one']);
    await outer.destroy();
    await expect(names.collect()).rejects.toThrow(/destroyed/);
  });

  test('a cached RDD does not depend on the broadcasts of the job that first computed it', async () => {
    const cached = sc
      .range(3)
      .map((n) => n + 1)
      .cache();
    for (const factor of [2, 3]) {
      const shared = sc.broadcast(factor);
      expect(await cached.map((n) => n * shared.value).sum()).toBe(6 * factor);
      await shared.destroy();
    }
  });

  test('a custom accumulator counts each task once, despite retries', async () => {
    const words = sc.accumulator(['start'], {
      zero: () => [],
      addInPlace: (all, word) => [...all, word],
      merge: (a, b) => [...a, ...b],
    });
    await sc.parallelize(['a', 'b', 'c'], 2).foreach((word) => {
      words.add(word);
      if (word === 'c' && TaskContext.get().attemptNumber() < 2) throw new Error('a passing fault');
    });
    expect(words.value).toEqual(['start', 'a', 'b', 'c']);
    await expect(
      sc
        .range(1)
        .map(() => words.value)
        .count(),
    ).rejects.toMatchObject({ errorClass: 'VALUE_NOT_ACCESSIBLE' });
  });

  test('mapAsync keeps to its concurrency, and passes on a rejection', async () => {
    const calls = { open: 0, most: 0 };
    const peaks = sc.range(0, 60, 1, 1).mapAsync(async (i) => {
      calls.most = Math.max(calls.most, ++calls.open);
      await new Promise((resolve) => setTimeout(resolve, i % 3));
      calls.open--;
      return calls.most;
    }, 5);
    expect(await peaks.max()).toBe(5);
    await expect(
      sc
        .range(9)
        .mapAsync((i) => (i === 4 ? Promise.reject(new Error('refused')) : i))
        .count(),
    ).rejects.toThrow(/refused/);
  });

  test('samples are seeded and near their fraction', async () => {
    const rdd = pairs(10_000, 4);
    expect(Math.abs((await rdd.sample(true, 2, 1).count()) - 20_000)).toBeLessThan(600);
    expect(bag(await rdd.takeSample(true, 30, 5))).toEqual(bag(await rdd.takeSample(true, 30, 5)));
    const counts = await rdd
      .sampleByKey(false, new Map(upTo(10).map((key) => [key, key < 2 ? 1 - key / 2 : 0])), 3)
      .countByKey();
    expect([counts.size, counts.get(0), Math.abs(counts.get(1) - 500) < 70]).toEqual([2, 1000, true]);
  });
});

describe('errors', () => {
  test('an error keeps its type, fields, cause and place', async () => {
    const fail = () => {
      throw Object.assign(new RangeError('no such shelf', { cause: new Error('the root') }), { code: 'E_SHELF' });
    };
    const error = await sc
      .range(0, 1, 1, 1)
      .map(fail)
      .count()
      .catch((caught) => caught);
    expect(error).toBeInstanceOf(SparkError);
    expect(error.message).toMatch(/failed 3 times.*RangeError: no such shelf.*jobs\.test\.ts/);
    expect(error.cause).toMatchObject({ name: 'RangeError', code: 'E_SHELF', cause: { message: 'the root' } });
  });

  test('an error of ours about the data keeps its class, and is not retried', async () => {
    const sums = sc.parallelize(['ab'], 1).reduceByKey(add);
    const [stage] = await stagesOf(() => expect(sums.count()).rejects.toMatchObject({ errorClass: 'NOT_A_PAIR' }));
    expect([stage.numFailedTasks, stage.status]).toEqual([1, 'FAILED']);
  });

  test('a task that ends its thread is retried on a new one', async () => {
    const exitOnce = (x) => (TaskContext.get().attemptNumber() === 0 ? process.exit(3) : x);
    expect(await sc.range(0, 3, 1, 3).map(exitOnce).sum()).toBe(3);
  });

  test('a result that is too large fails with advice, and can be streamed', async () => {
    const rdd = sc.range(0, 400_000, 1, 8);
    await expect(rdd.collect()).rejects.toThrow(/spark\.driver\.maxResultSize.*toLocalIterator/);
    let count = 0;
    for await (const _ of rdd.toLocalIterator()) count++;
    expect(count).toBe(400_000);
  });

  test('mistaken arguments and records are named', async () => {
    const rdd = sc.range(3);
    expect(() => rdd.map('x')).toThrow(/map needs a function/);
    expect(() => rdd.filter(async () => false)).toThrow(/mapAsync/);
    expect(() => rdd.sortBy((a, b) => a - b)).toThrow(/not a comparator/);
    expect(() => rdd.sortBy(Number, 'desc')).toThrow(/true or false for ascending/);
    await expect(rdd.filter(() => Promise.resolve(false)).count()).rejects.toThrow(/returned a promise/);
    await expect(
      sc
        .parallelize([[1, 2, 3]])
        .mapValues(String)
        .count(),
    ).rejects.toThrow(/NOT_A_PAIR/);
    expect(() => rdd.repartition(0)).toThrow(/1 or more/);
    expect(() => rdd.persist('MEMORY')).toThrow(/Did you mean/);
    await expect(rdd.flatMap(() => 1).count()).rejects.toThrow(/iterable, but returned 1/);
    await expect(rdd.map(String).sum()).rejects.toThrow(/needs numbers, but met '\d'/);
    await expect(rdd.zip(rdd.filter(Boolean)).count()).rejects.toThrow(/same number of records/);
    await expect(sc.emptyRDD().max()).rejects.toThrow(/empty/);
  });
});

describe('cancellation', () => {
  /** A job that loops for ever, and a promise that it has begun to. */
  function spinning(name, options) {
    const mark = join(folder, name);
    const job = sc.range(0, 1, 1, 1).foreach(() => {
      writeFileSync(mark, '');
      for (;;);
    }, options);
    const begun = async () => {
      while (!existsSync(mark)) await new Promise((resolve) => setTimeout(resolve, 10));
    };
    return [job, begun()];
  }

  test('a signal stops busy loops, and frees their threads', async () => {
    const controller = new AbortController();
    const jobs = ['first', 'second'].map((name) => spinning(name, { signal: controller.signal }));
    await Promise.all(jobs.map(([, begun]) => begun));
    controller.abort();
    for (const [job] of jobs) await expect(job).rejects.toMatchObject({ errorClass: 'SPARK_JOB_CANCELLED' });
    expect(await sc.range(0, 10, 1, 4).sum()).toBe(45);
  });

  test('a group is cancelled, and other jobs go on', async () => {
    const inGroup = async (group, start) => {
      await null;
      sc.setJobGroup(group);
      await null;
      return start();
    };
    const endless = inGroup('doomed', () => sc.range(0, 1e15, 1, 1).count());
    const other = inGroup('spared', () =>
      sc
        .range(1)
        .map(() => TaskContext.get().getLocalProperty('spark.jobGroup.id'))
        .collect(),
    );
    expect(await other).toEqual(['spared']);
    sc.cancelJobGroup('doomed');
    await expect(endless).rejects.toThrow(/group 'doomed'/);
  });

  test('stopping rejects running and later actions', async () => {
    const own = new SparkContext('local[1]');
    const endless = own.range(1e15).count();
    await Promise.all([own.stop(), expect(endless).rejects.toThrow(/stopped/)]);
    await expect(own.range(1).count()).rejects.toMatchObject({ errorClass: 'SPARK_CONTEXT_STOPPED' });
  });
});

describe('settings and processes', () => {
  test('a misspelt or foreign setting gets a warning, and a bad value an error', async () => {
    const written = jest.spyOn(process.stderr, 'write').mockImplementation(() => true);
    await new SparkContext({
      'spark.master': 'local',
      'spark.executor.memroy': '1g',
      'spark.serializer': 'kryo',
      'spark.myapp.x': 1,
    }).stop();
    const warnings = written.mock.calls.map(([text]) => text);
    written.mockRestore();
    expect(warnings).toEqual([
      expect.stringContaining('Did you mean spark.executor.memory?'),
      expect.stringContaining('spark.serializer has no effect'),
    ]);
    expect(() => new SparkContext({ 'spark.task.maxFailures': 'many' })).toThrow(/must be a whole number/);
    expect(() => new SparkContext('lokal[2]')).toThrow(/not a master URL/);
  });

  test('a script that forgets stop() exits, with all that its tasks printed, and leaves no files', () => {
    const scratch = join(folder, 'forgotten');
    const script = `
      import { SparkContext } from 'kindling';
      const sc = new SparkContext({ 'spark.master': 'local[2]', 'spark.local.dir': process.argv[1] });
      await sc.range(0, 300, 1, 1).persist('DISK_ONLY').foreach((n) => console.log(n));`;
    const output = execFileSync(process.execPath, ['--input-type=module', '-e', script, scratch], { encoding: 'utf8' });
    expect(output.trim().split('\n').map(Number)).toEqual(upTo(300));
    expect(readdirSync(scratch)).toEqual([]);
  });
});

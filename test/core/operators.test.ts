// Compares the RDD operators with plain array code, on random data at random partition counts.
import fc from 'fast-check';
import { add, bag, localContext } from './local-context.ts';

const { sc } = localContext();

const parts = fc.integer({ min: 1, max: 6 });
const numbers = fc.array(fc.integer({ min: -20, max: 20 }), { maxLength: 60, size: 'max' });
const keys = fc.constantFrom(0, 1, -7, 2.5, '1', '', 'a', 'a longer key', 'żółw', null, true, [1], [1, 'a'], { x: 1 });
const pairs = fc.array(fc.tuple(keys, fc.integer({ min: 0, max: 99 })), { maxLength: 40, size: 'max' });

const holds = (name, arbitraries, body) =>
  test(name, () => fc.assert(fc.asyncProperty(...arbitraries, body), { seed: 4, numRuns: 20 }));
const hasRecords = async (rdd, expected) => expect(bag(await rdd.collect())).toEqual(bag(expected));

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const valuesOf = (records, key) => records.filter(([other]) => same(key, other)).map(([, value]) => value);
const keysOf = (records) => [...new Map(records.map(([key]) => [JSON.stringify(key), key])).values()];
const byKey = (records, f) => keysOf(records).map((key) => [key, f(valuesOf(records, key))]);
const ascending = (a, b) => a - b;

holds('narrow steps keep the order', [numbers, parts, parts], async (data, n, m) => {
  const rdd = sc.parallelize(data, n);
  const chain = (records) =>
    records
      .map((x) => x * 3)
      .filter((x) => x % 2)
      .flatMap((x) => (x > 0 ? [x, `${x}`] : []));
  expect(await chain(rdd).collect()).toEqual(chain(data));
  expect(
    await rdd
      .keyBy((x) => x % 2 === 0)
      .flatMapValues((x) => [x, x])
      .mapValues(String)
      .values()
      .collect(),
  ).toEqual(data.flatMap((x) => [`${x}`, `${x}`]));
  expect(await rdd.union(rdd).coalesce(m).collect()).toEqual([...data, ...data]);
  expect(await rdd.coalesce(m).getNumPartitions()).toBe(Math.min(n, m));
  expect((await rdd.glom().collect()).flat()).toEqual(data);
  expect(await rdd.zipWithIndex().collect()).toEqual(data.map((x, i) => [x, i]));
  expect(await rdd.zipWithUniqueId().values().distinct().count()).toBe(data.length);
  expect(await rdd.zip(rdd.map(String)).collect()).toEqual(data.map((x) => [x, `${x}`]));
  expect(await rdd.zipPartitions(rdd, (a, b) => [...a].map((x) => x + b.next().value)).collect()).toEqual(
    data.map((x) => 2 * x),
  );
  expect(await rdd.mapAsync(async (x) => x + 1, m).collect()).toEqual(data.map((x) => x + 1));
});

holds('set operations', [numbers, numbers, parts, parts], async (left, right, n, m) => {
  const [a, b] = [sc.parallelize(left, n), sc.parallelize(right, m)];
  await hasRecords(a.distinct(m), [...new Set(left)]);
  await hasRecords(
    a.intersection(b),
    [...new Set(left)].filter((x) => right.includes(x)),
  );
  await hasRecords(
    a.subtract(b),
    left.filter((x) => !right.includes(x)),
  );
  await hasRecords(
    a.cartesian(b),
    left.flatMap((x) => right.map((y) => [x, y])),
  );
  await hasRecords(a.repartition(m), left);
  await hasRecords(sc.union(a.randomSplit([1, 0, 2], n)), left);
});

holds('aggregations by key', [pairs, parts, parts, fc.boolean()], async (data, n, m, placed) => {
  const rdd = placed ? sc.parallelize(data, n).partitionBy(m) : sc.parallelize(data, n);
  const sums = byKey(data, (values) => values.reduce(add));
  const groups = byKey(data, (values) => values);
  await hasRecords(rdd.reduceByKey(add, m), sums);
  await hasRecords(rdd.foldByKey(0, add), sums);
  await hasRecords(rdd.groupByKey(m), groups);
  await hasRecords(
    rdd
      .aggregateByKey(
        { all: [] },
        (total, x) => total.all.push(x) && total,
        (a, b) => ({ all: a.all.concat(b.all) }),
      )
      .mapValues(({ all }) => all),
    groups,
  );
  await hasRecords(
    rdd.combineByKey(
      (x) => [x],
      (all, x) => [...all, x],
      (a, b) => [...a, ...b],
      m,
    ),
    groups,
  );
  expect(bag([...(await rdd.countByKey())])).toEqual(bag(byKey(data, (values) => values.length)));
  expect(bag([...(await rdd.collectAsMap())])).toEqual(bag(byKey(data, (values) => values.at(-1))));
  expect(await rdd.lookup([1, 'a'])).toEqual(valuesOf(data, [1, 'a']));
});

holds('joins', [pairs, pairs, parts, parts, fc.boolean()], async (left, right, n, m, placed) => {
  const a = placed ? sc.parallelize(left, n).partitionBy(m) : sc.parallelize(left, n);
  const b = sc.parallelize(right, m);
  const inner = left.flatMap(([key, v]) => valuesOf(right, key).map((w) => [key, [v, w]]));
  const onlyLeft = left.filter(([key]) => valuesOf(right, key).length === 0);
  const lefts = onlyLeft.map(([key, v]) => [key, [v, null]]);
  const rights = right.filter(([key]) => valuesOf(left, key).length === 0).map(([key, w]) => [key, [null, w]]);
  await hasRecords(a.join(b), inner);
  await hasRecords(a.skewJoin(b, n), inner);
  await hasRecords(a.leftOuterJoin(b, n), [...inner, ...lefts]);
  await hasRecords(a.rightOuterJoin(b), [...inner, ...rights]);
  await hasRecords(a.fullOuterJoin(b), [...inner, ...lefts, ...rights]);
  await hasRecords(a.subtractByKey(b), onlyLeft);
  await hasRecords(
    a.cogroup(b, a),
    keysOf([...left, ...right]).map((key) => [key, [valuesOf(left, key), valuesOf(right, key), valuesOf(left, key)]]),
  );
});

holds('sorts are stable', [numbers, parts, parts, fc.boolean()], async (data, n, m, up) => {
  const records = data.map((x, i) => [x, i]);
  const rdd = sc.parallelize(records, n);
  const sortedBy = (all, f) => all.toSorted((a, b) => (up ? 1 : -1) * (f(a[0]) - f(b[0])));
  expect(await rdd.sortByKey(up, m).collect()).toEqual(sortedBy(records, Number));
  expect(await rdd.sortByKey(up, m, Math.abs).collect()).toEqual(sortedBy(records, Math.abs));
  expect(await rdd.sortBy(([x]) => ['same', new Date(x)], up).collect()).toEqual(sortedBy(records, Number));
  expect(await rdd.sortByKey(up, m).lookup(3)).toEqual(valuesOf(records, 3));
  expect(await rdd.repartitionAndSortWithinPartitions(m, Math.abs, up).glom().collect()).toEqual(
    Array.from({ length: m }, (_, part) =>
      sortedBy(
        records.filter(([x]) => Math.abs(x) % m === part),
        Number,
      ),
    ),
  );
});

holds('actions', [numbers, fc.integer({ min: 1, max: 20 }), fc.nat(8)], async (data, n, k) => {
  const rdd = sc.parallelize(data, n);
  const sum = data.reduce(add, 0);
  expect(await Promise.all([rdd.count(), rdd.sum(), rdd.fold(0, add), rdd.isEmpty()])).toEqual([
    data.length,
    sum,
    sum,
    data.length === 0,
  ]);
  expect(await rdd.take(k)).toEqual(data.slice(0, k));
  expect(await rdd.takeOrdered(k)).toEqual(data.toSorted(ascending).slice(0, k));
  expect(await rdd.top(k, Math.abs)).toEqual(data.toSorted((a, b) => Math.abs(b) - Math.abs(a)).slice(0, k));
  expect(await rdd.treeAggregate('', (text, x) => `${text}${x};`, add, 3)).toBe(data.map((x) => `${x};`).join(''));
  expect(await rdd.countByValue()).toEqual(new Map(data.map((x) => [x, data.filter((y) => x === y).length])));
  expect((await rdd.histogram([-10, 0, 10]))[1]).toEqual([
    data.filter((x) => x >= -10 && x < 0).length,
    data.filter((x) => x >= 0 && x <= 10).length,
  ]);
  const sampled = await rdd.zipWithIndex().takeSample(false, k, n);
  expect(new Set(sampled.map(([x, i]) => data[i] === x && i)).size).toBe(Math.min(k, data.length));
  if (data.length === 0) return;

  expect(await Promise.all([rdd.reduce(add), rdd.treeReduce(add), rdd.min(), rdd.max(), rdd.first()])).toEqual([
    sum,
    sum,
    Math.min(...data),
    Math.max(...data),
    data[0],
  ]);
  const stats = await rdd.stats();
  expect(stats.mean()).toBeCloseTo(sum / data.length, 9);
  expect(stats.variance()).toBeCloseTo(
    data.reduce((total, x) => total + (x - sum / data.length) ** 2, 0) / data.length,
    9,
  );
});

holds('groupBy gathers whole records under a computed key', [pairs, parts, parts], async (data, n, m) => {
  const grouped = sc.parallelize(data, n).groupBy(([key]) => key, m);
  const expected = keysOf(data).map((key) => [key, bag(data.filter(([other]) => same(key, other)))]);
  expect(await grouped.getNumPartitions()).toBe(m);
  expect(bag((await grouped.collect()).map(([key, records]) => [key, bag(records)]))).toEqual(bag(expected));
});

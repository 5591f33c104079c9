// JavaScript values on their way in and out: createDataFrame, RDDs, Arrow and UDFs.
import fc from 'fast-check';
import { Decimal, functions as F, types } from 'kindling';
import { failsWith, useSessions } from './session-fixture.ts';

const fixture = useSessions();

test('objects come back as they went in', async () => {
  const row = fc.record(
    {
      flag: fc.boolean(),
      whole: fc.maxSafeInteger(),
      text: fc.string({ unit: 'grapheme' }),
      when: fc.date({ min: new Date('0001-01-01'), max: new Date('9999-01-01'), noInvalidDate: true }),
      list: fc.array(fc.option(fc.integer())),
      inner: fc.option(fc.record({ bytes: fc.uint8Array() }, { noNullPrototype: true })),
    },
    { noNullPrototype: true },
  );
  const roundTrip = async (rows) =>
    expect(await fixture.spark.createDataFrame(rows).coalesce(1).collect()).toEqual(rows);
  await fc.assert(fc.asyncProperty(fc.array(row, { minLength: 1 }), roundTrip), { seed: 3, numRuns: 20 });
});

test('many rows keep their order', async () => {
  const rows = Array.from({ length: 50_000 }, (_, n) => ({ n, text: n % 7 === 0 ? null : `row ${n}` }));
  const frame = fixture.spark.createDataFrame(rows);
  expect(JSON.stringify(await frame.collect())).toBe(JSON.stringify(rows));
  expect(await frame.agg(F.count('text')).collectText()).toEqual(['42857']);
});

test('types are inferred from every row', async () => {
  const frame = fixture.spark.createDataFrame([
    { a: 1, b: null, big: 2n ** 70n },
    { a: 1.5, b: 'x', late: [new Map([['k', Decimal.from('0.1')]])] },
  ]);
  expect((await frame.schema()).toDDL()).toBe(
    'a DOUBLE,b STRING,big DECIMAL(38,0),late ARRAY<MAP<STRING, DECIMAL(38,18)>>',
  );
});

test.each([
  [[{ a: 1 }, { a: 'x' }], undefined, /both 1 and 'x', in `a`/],
  [[], undefined, /Give a schema/],
  [[{ a: 1 }, { a: 1.5 }], 'a INT', /1\.5 does not fit column `a`.*index 1/],
  [[[2 ** 31]], 'a INT', /does not fit/],
  [[[2 ** 53]], 'a BIGINT', /does not fit/],
  [[['123.4']], 'a DECIMAL(3,1)', /does not fit/],
  [[[1, 2]], 'a INT', /does not fit a row/],
  [[{ s: { d: new Date('x') } }], 's STRUCT<d: DATE>', /field `d` of column `s`/],
  [[{}], 'a INT NOT NULL', /cannot be null/],
])('%j as %s is refused', (rows, schema, message) => {
  expect(() => fixture.spark.createDataFrame(rows, schema)).toThrow(message);
});

test('names alone go by position, or pick properties', async () => {
  expect(await fixture.spark.createDataFrame([[1, 'x']], ['n', 's']).collect()).toEqual([{ n: 1, s: 'x' }]);
  expect(await fixture.spark.createDataFrame([{ s: 'x', n: 1 }], ['n', 's']).collectText()).toEqual(['1\tx']);
});

test('no column is lost to a repeated or special name', async () => {
  const [row] = await fixture.spark.sql('SELECT 1 AS a, 2 AS a, 3 AS a_1, named_struct("x", 4) AS __proto__').collect();
  expect(Object.entries(row)).toEqual([
    ['a', 1],
    ['a_2', 2],
    ['a_1', 3],
    ['__proto__', { x: 4 }],
  ]);
  expect(await fixture.spark.createDataFrame([{}], 'constructor STRING').collectText()).toEqual(['NULL']);
});

test('a Date from a row remembers its type and its microseconds', async () => {
  const source = fixture.spark.sql(
    "SELECT DATE '2024-03-10' d, TIMESTAMP '1969-12-31 10:00:00.123456' t, TIMESTAMP_NTZ '2024-03-10 02:30:00' n",
  );
  const row = await source.first();
  expect(row.t).toEqual(new Date('1969-12-31T18:00:00.123Z'));
  expect(await fixture.spark.createDataFrame([row]).collectText()).toEqual(await source.collectText());
  expect(await source.filter(F.col('d').eq(row.d)).count()).toBe(1);
});

test.each(['123456', '000456'])(
  'a Date with .%s seconds loses them when it is cut, and not when it is moved',
  async (fraction) => {
    const source = fixture.spark.sql(`SELECT TIMESTAMP '2024-03-01 10:00:00.${fraction}' t`);
    const changed = (change) => {
      const rows = source.rdd.repartition(2).map((row) => {
        change(row.t);
        return row;
      });
      return fixture.spark.createDataFrame(rows).collectText();
    };
    expect(await changed((t) => t.setUTCMinutes(0, 0, 0))).toEqual(['2024-03-01 10:00:00']);
    expect(await changed((t) => t.setMilliseconds(0))).toEqual(['2024-03-01 10:00:00']);
    expect(await changed((t) => t.setUTCMinutes(5))).toEqual([`2024-03-01 10:05:00.${fraction}`]);
    const { t } = await source.first();
    const captured = fixture.spark.range(1).select(F.udf(() => t, 'timestamp')());
    expect(await captured.collectText()).toEqual(await source.collectText());
  },
);

test('a DATE that is given a time of day keeps it', async () => {
  const row = await fixture.spark.sql("SELECT DATE '2024-03-01' d").first();
  row.d.setUTCHours(20);
  expect(await fixture.spark.createDataFrame([row]).collectText()).toEqual(['2024-03-01 12:00:00']);
});

test.each(['America/New_York', 'Asia/Tokyo'])(
  'a Date at midnight UTC is that day beside a DATE, in %s',
  async (zone) => {
    fixture.spark.conf.set('spark.sql.session.timeZone', zone);
    const days = "SELECT DATE '2024-01-30' + int(id) d, timestamp_seconds(1706659200) t FROM range(3)";
    const [d, day] = [F.col('d'), new Date('2024-01-31')];
    const counts = [d.eq(day), d.isin(day), d.between(day, day), d.geq(day), F.lit(day).geq(d), F.col('t').eq(day)].map(
      (condition) => fixture.spark.sql(days).filter(condition).count(),
    );
    counts.push(fixture.spark.sql(`SELECT * FROM (${days}) WHERE d = :day`, { day }).count());
    expect(await Promise.all(counts)).toEqual([1, 1, 1, 2, 2, 3, 1]);
  },
);

test('BIGINT can always be a bigint', async () => {
  fixture.spark.conf.set('spark.sql.rows.alwaysBigInt', true);
  expect(await fixture.spark.range(1).collect()).toEqual([{ id: 0n }]);
});

test('Decimal is exact, and refuses to be joined like a string', () => {
  const price = Decimal.from('-12345678901234567890.10');
  expect(JSON.stringify({ price })).toBe('{"price":"-12345678901234567890.10"}');
  expect([
    Decimal.from('1e2').toString(),
    Decimal.from(0.1).compareTo(Decimal.from('0.10')),
    Decimal.from(9) < Decimal.from(10),
  ]).toEqual(['100', 0, true]);
  expect(() => price + price).toThrow(/toNumber/);
});

test('a schema survives as DDL', () => {
  const schema = new types.StructType()
    .add('odd `name', new types.ArrayType(new types.DecimalType(9, 2)), false)
    .add('s', 'struct<`a b`:interval day>');
  expect(types.DataType.fromDDL(schema.toDDL())).toEqual(schema);
});

test('Arrow keeps every digit', async () => {
  const source = fixture.spark.sql(
    "SELECT TIMESTAMP '2024-01-01 00:00:00.000001', 12345678901234567890.12, array('a')",
  );
  expect(await fixture.spark.fromArrow(await source.toArrow()).collectText()).toEqual(await source.collectText());
});

describe('RDDs', () => {
  test('rows cross both ways, through a shuffle', async () => {
    const { spark } = fixture;
    const pairs = spark
      .sql('SELECT id % 2 AS k, CAST(id / 4 AS DECIMAL(5,2)) AS d FROM range(4)')
      .rdd.map((row) => [row.k, row.d]);
    const most = pairs.reduceByKey((a, b) => (a.compareTo(b) > 0 ? a : b));
    expect(await spark.createDataFrame(most, 'k INT, d DECIMAL(5,2)').orderBy('k').collectText()).toEqual([
      '0\t0.50',
      '1\t0.75',
    ]);
    expect((await most.values().collect())[0]).toBeInstanceOf(Decimal);
  });

  test("a command can use a frame's RDD", async () => {
    const { spark } = fixture;
    spark.createDataFrame(spark.range(2).toJSON()).createOrReplaceTempView('texts');
    expect(await fixture.sql('TABLE texts')).toEqual(['{"id":0}', '{"id":1}']);
  });

  test('foreach runs on the executors', async () => {
    const total = fixture.spark.sparkContext.accumulator(0);
    await fixture.spark.range(5).foreach((row) => total.add(row.id));
    expect(total.value).toBe(10);
  });

  test('a row that the inferred schema cannot hold is an error', async () => {
    const rows = fixture.spark.sparkContext
      .parallelize([...Array(1500).keys()], 1)
      .map((n) => (n < 1400 ? { n } : { n, extra: 1 }));
    await expect(fixture.spark.createDataFrame(rows).collect()).rejects.toThrow(/extra.*give a schema/);
  });

  test('an instant after many dates is not cut to a date', async () => {
    const { spark } = fixture;
    const days = await spark.sql("SELECT DATE '2024-05-01' AS at FROM range(1001)").collect();
    const rows = spark.sparkContext.parallelize([...days, { at: new Date('2024-05-01T10:30:00Z') }], 2);
    await expect(spark.createDataFrame(rows).collect()).rejects.toThrow(/`at`.*give a schema/);
  });
});

describe('user functions', () => {
  test('a closure runs in SQL and on columns, and sees NULL', async () => {
    const rates = new Map([['a', 2]]);
    const rate = fixture.spark.udf.register('Rate', (key) => (key === null ? -1 : rates.get(key)), 'int');
    expect(await fixture.sql("SELECT rate(col1) FROM VALUES ('a'), ('b'), (NULL)")).toEqual(['2', 'NULL', '-1']);
    expect(
      await fixture.spark
        .range(1)
        .select(rate(F.lit('a')))
        .collect(),
    ).toEqual([{ 'rate(a)': 2 }]);
  });

  test('two functions of one name stay apart', async () => {
    const [once, twice] = [1, 2].map((factor) => F.udf((n) => n * factor, 'bigint'));
    expect(await fixture.spark.range(3, 4).select(once('id'), twice('id')).collectText()).toEqual(['3\t6']);
  });

  test('nested values and decimals cross both ways', async () => {
    const split = F.udf(
      (amount) => ({ cents: Number(amount.unscaled % 100n), half: [new Decimal(amount.unscaled * 5n, 3)] }),
      'cents INT, half ARRAY<DECIMAL(6,3)>',
    );
    expect(await fixture.spark.sql('SELECT 12.35 AS a').select(split('a')).collectText()).toEqual([
      '{"cents":35,"half":[6.175]}',
    ]);
  });

  test('an aggregate merges partitions', async () => {
    const spread = F.udaf(
      {
        zero: () => ({ low: Infinity, high: -Infinity }),
        reduce: ({ low, high }, n) => ({ low: Math.min(low, n), high: Math.max(high, n) }),
        merge: (a, b) => ({ low: Math.min(a.low, b.low), high: Math.max(a.high, b.high) }),
        finish: ({ low, high }) => high - low,
      },
      'bigint',
    );
    fixture.spark.udf.register('spread', spread);
    const beside = 'SELECT spread(id), spread(DISTINCT id % 7) FROM range(0, 100, 1, 4) GROUP BY id % 2';
    expect(await fixture.sql(beside)).toEqual(['98|6', '98|6']);
    const over = (call) => fixture.sql(`SELECT ${call} FROM range(0, 100, 1, 4) GROUP BY id % 2`);
    expect([await over('spread(id)'), await over('spread(DISTINCT id % 7)')]).toEqual([
      ['98', '98'],
      ['6', '6'],
    ]);
  });

  test('a throw, a wrong type and a promise are named', async () => {
    const run = (fn) => fixture.spark.range(1).select(F.udf(fn, 'int')('id')).collect();
    await failsWith(
      run((n) => n.no.such),
      'FAILED_EXECUTE_UDF',
    );
    await expect(run(() => 'seven')).rejects.toThrow(/'seven' does not fit the result/);
    await expect(run(async () => 7)).rejects.toThrow(/cannot be async/);
  });
});

// The DataFrame API as a table of cases. Each takes a session and uses no RDD and no UDF, so any backend can run them.
import { Decimal, functions as F, type SparkSession, types, Window } from 'kindling';

export interface FrameCase {
  name: string;
  /** Gives a DataFrame, or a promise of any value. */
  run(spark: SparkSession): unknown;
  /** The frame's rows, as `collectText` gives them with `|` between cells, in any order unless `ordered`. */
  rows?: string[];
  ordered?: boolean;
  columns?: string[];
  value?: unknown;
  errorClass?: string;
}

const staff = (spark) =>
  spark.createDataFrame(
    [
      [1, 'Ada', 'lab', 120, null],
      [2, 'Bo', 'lab', 90, 1],
      [3, 'Cy', 'shop', 60, 1],
      [4, 'Di', 'shop', 60, 3],
      [5, 'Ed', null, null, 3],
    ],
    'id INT, name STRING, team STRING, pay INT, boss INT',
  );
const teams = (spark) =>
  spark.createDataFrame(
    [
      ['lab', 2],
      ['yard', 0],
    ],
    'team STRING, floor INT',
  );
const numbers = (spark, ...values) => spark.createDataFrame(values, 'n INT');
const gaps = (spark) =>
  spark.createDataFrame(
    [
      [1, Number.NaN, null],
      [null, null, null],
      [3, 0.5, 'c'],
    ],
    'i INT, d DOUBLE, s STRING',
  );
const evaluate = (spark, ...columns) => spark.range(1).select(...columns);
const { col, lit } = F;

const columnCases: FrameCase[] = [
  {
    name: 'select takes names, columns, arrays and stars',
    run: (spark) =>
      teams(spark)
        .select('team', [col('floor').plus(1), lit('x').as('tag')], '*')
        .filter('floor = 2'),
    columns: ['team', '(floor + 1)', 'tag', 'team', 'floor'],
    rows: ['lab|3|x|lab|2'],
  },
  {
    name: 'bitwise methods, and the sign of mod',
    run: (spark) => evaluate(spark, lit(6).bitwiseAND(3), lit(6).bitwiseOR(3), lit(6).bitwiseXOR(3), lit(-7).mod(3)),
    rows: ['2|7|5|-1'],
  },
  {
    name: 'melt and unionAll are other names for unpivot and union',
    run: (spark) => teams(spark).unionAll(teams(spark)).melt(['team'], ['floor'], 'what', 'value'),
    columns: ['team', 'what', 'value'],
    rows: ['lab|floor|2', 'lab|floor|2', 'yard|floor|0', 'yard|floor|0'],
  },
  {
    name: 'selectExpr',
    run: (spark) => teams(spark).selectExpr('upper(team) AS t', 'floor * 2'),
    columns: ['t', '(floor * 2)'],
    rows: ['LAB|4', 'YARD|0'],
  },
  {
    name: 'withColumn replaces in place, and appends',
    run: (spark) =>
      teams(spark)
        .withColumn('TEAM', F.length('team'))
        .withColumns({ up: col('floor').plus(1) }),
    columns: ['TEAM', 'floor', 'up'],
    rows: ['3|2|3', '4|0|1'],
  },
  {
    name: 'drop and rename ignore unknown names',
    run: (spark) => teams(spark).drop('floor', 'nope').withColumnsRenamed({ team: 'a.b', no: 'x' }),
    columns: ['a.b'],
    rows: ['lab', 'yard'],
  },
  {
    name: 'backquotes keep a dotted name whole',
    run: (spark) => numbers(spark, 1).toDF('a.b').select('`a.b`'),
    rows: ['1'],
  },
  {
    name: 'colRegex',
    run: (spark) => ((df) => df.select(df.colRegex('`.*a.*`')).limit(0))(staff(spark)),
    columns: ['name', 'team', 'pay'],
    rows: [],
  },
  {
    name: "a frame's column may be a struct's star",
    run: (spark) => ((df) => df.select(df.col('s.*')))(spark.sql("SELECT named_struct('a', 1) AS s, 2 AS b")),
    columns: ['a'],
    rows: ['1'],
  },
  {
    name: 'a frame that only gets a type keeps its columns',
    run: (spark) => ((df) => df.as().toDF().select(df.col('n')))(numbers(spark, 1)),
    rows: ['1'],
  },
  {
    name: 'to reorders and casts',
    run: (spark) => teams(spark).to('floor DOUBLE, team STRING'),
    rows: ['2.0|lab', '0.0|yard'],
  },
  {
    name: 'comparisons and logic are three-valued',
    run: (spark) => {
      const none = lit(null).cast('int');
      return evaluate(
        spark,
        none.eq(1),
        none.eqNullSafe(null),
        none.gt(1).or(F.lit(true)),
        lit(2).between(2, 3),
        lit(2).isin(1, null),
        lit(2).isin([]),
        lit(1).neq(1),
      );
    },
    rows: ['NULL|true|true|true|NULL|false|false'],
  },
  {
    name: 'arithmetic',
    run: (spark) =>
      evaluate(
        spark,
        lit(7).divide(2),
        lit(7).mod(4),
        lit(7).negate(),
        lit(6).bitwiseXOR(3),
        lit(Decimal.from('1.50')).multiply(3),
      ),
    rows: ['3.5|3|-7|5|4.50'],
  },
  {
    name: 'string methods',
    run: (spark) =>
      ((text) => evaluate(spark, text.like('k%'), text.rlike('dl'), text.startswith('i'), text.substr(2, 3)))(
        lit('kindling'),
      ),
    rows: ['true|true|false|ind'],
  },
  {
    name: 'when and otherwise',
    run: (spark) =>
      numbers(spark, 1, 5, 9).select(
        F.when(col('n').lt(3), 'low').when(col('n').lt(7), 'mid').otherwise('high'),
        F.when(col('n').eq(1), 0),
      ),
    rows: ['low|0', 'mid|NULL', 'high|NULL'],
  },
  {
    name: 'fields and items',
    run: (spark) => {
      const nested = F.struct(lit(1).as('a'), F.array(lit(7), lit(8)).as('b'));
      return evaluate(
        spark,
        nested.getField('b').getItem(1),
        nested.withField('c', 'x').dropFields('b'),
        F.create_map(lit('k'), lit(2)).getItem('k'),
      );
    },
    rows: ['8|{"a":1,"c":"x"}|2'],
  },
  {
    name: 'try_cast gives NULL',
    run: (spark) => evaluate(spark, lit('x').try_cast(new types.IntegerType())),
    rows: ['NULL'],
  },
  { name: 'cast fails', run: (spark) => evaluate(spark, lit('x').cast('int')), errorClass: 'CAST_INVALID_INPUT' },
  { name: 'an unknown column', run: (spark) => staff(spark).select('nmae'), errorClass: 'UNRESOLVED_COLUMN' },
];

const functionCases: FrameCase[] = [
  {
    name: 'a string is a column or a value, as in PySpark',
    run: (spark) =>
      spark
        .sql("SELECT 'a-b' AS s, DATE '2024-02-29' AS d")
        .select(
          F.split('s', '-'),
          F.concat_ws('+', 's', 's'),
          F.date_format('d', 'yyyy'),
          F.regexp_replace('s', 'b', 's'),
          F.lpad('s', 4, 'd'),
          F.trim('s', lit('a')),
        ),
    rows: ['["a","b"]|a-b+a-b|2024|a-s|da-b|-b'],
  },
  {
    name: 'lambdas',
    run: (spark) =>
      evaluate(
        spark,
        F.transform(lit([1, 2]), (x, i) => x.multiply(i)),
        F.aggregate(lit([1, 2, 3]), lit(0), (sum, x) => sum.plus(x)),
        F.filter(lit([1, 2]), (x) => F.exists(lit([2]), (y) => y.eq(x))),
      ),
    rows: ['[0,2]|6|[2]'],
  },
  {
    name: 'generators',
    run: (spark) => evaluate(spark, F.posexplode(lit(['a', 'b'])).as('at', 'letter')),
    columns: ['at', 'letter'],
    rows: ['0|a', '1|b'],
  },
  {
    name: 'schemas and options of from_json',
    run: (spark) =>
      evaluate(
        spark,
        F.from_json(lit('{"d":"02/03/2024"}'), new types.StructType().add('d', 'date'), { dateFormat: 'dd/MM/yyyy' }),
      ),
    rows: ['{"d":2024-03-02}'],
  },
  {
    name: 'windows',
    run: (spark) => {
      const byPay = Window.partitionBy('team').orderBy(F.desc('pay'));
      const soFar = Window.orderBy('id').rowsBetween(Window.unboundedPreceding, Window.currentRow);
      return staff(spark).select(
        'id',
        F.rank().over(byPay),
        F.sum('pay').over(soFar),
        F.lag('name', 1, '-').over(Window.orderBy('id')),
        F.count('*').over(Window.orderBy('id').rangeBetween(-1, 1)),
      );
    },
    rows: ['1|1|120|-|2', '2|2|210|Ada|3', '3|1|270|Bo|3', '4|1|330|Cy|3', '5|1|330|Di|2'],
  },
];

const rowCases: FrameCase[] = [
  {
    name: 'zipWithIndex',
    run: (spark) => spark.range(10, 14, 1, 3).zipWithIndex('at'),
    columns: ['id', 'at'],
    rows: ['10|0', '11|1', '12|2', '13|3'],
  },
  {
    name: 'transpose',
    run: (spark) => teams(spark).withColumn('half', lit(0.5)).transpose(),
    columns: ['key', 'lab', 'yard'],
    rows: ['floor|2.0|0.0', 'half|0.5|0.5'],
  },
  {
    name: 'orderBy, offset and limit',
    run: (spark) => staff(spark).orderBy(col('pay').desc_nulls_first(), 'id').offset(1).limit(3).select('name'),
    ordered: true,
    rows: ['Ada', 'Bo', 'Cy'],
  },
  {
    name: 'a filter may name a column that a select dropped',
    run: (spark) => staff(spark).select('name').filter(col('pay').gt(100)),
    rows: ['Ada'],
  },
  {
    name: 'dropDuplicates',
    run: (spark) => staff(spark).dropDuplicates(['team']).select('team'),
    rows: ['lab', 'shop', 'NULL'],
  },
  { name: 'union keeps duplicates', run: (spark) => numbers(spark, 1).union(numbers(spark, 1)), rows: ['1', '1'] },
  {
    name: 'unionByName',
    run: (spark) =>
      teams(spark).unionByName(spark.sql("SELECT 'x' AS note, 7 AS floor"), { allowMissingColumns: true }),
    rows: ['lab|2|NULL', 'yard|0|NULL', 'NULL|7|x'],
  },
  { name: 'exceptAll', run: (spark) => numbers(spark, 1, 1, 2).exceptAll(numbers(spark, 1)), rows: ['1', '2'] },
  { name: 'subtract', run: (spark) => numbers(spark, 1, 1, 2, 2).subtract(numbers(spark, 1)), rows: ['2'] },
  {
    name: 'intersectAll',
    run: (spark) => numbers(spark, 1, 1, 2).intersectAll(numbers(spark, 1, 1, 1)),
    rows: ['1', '1'],
  },
  {
    name: 'repartition sets the number of partitions',
    run: (spark) => spark.range(100).repartition(3).select(F.spark_partition_id()).distinct().count(),
    value: 3,
  },
  {
    name: 'coalesce',
    run: (spark) => spark.range(0, 100, 1, 8).coalesce(2).select(F.spark_partition_id()).distinct().count(),
    value: 2,
  },
  {
    name: 'randomSplit deals each row once',
    async run(spark) {
      const [few, most] = spark.range(2000).randomSplit([1, 4]);
      const share = (await few.count()) / 2000;
      return [share > 0.1 && share < 0.3, await few.union(most).distinct().count(), await few.intersect(most).count()];
    },
    value: [true, 2000, 0],
  },
  {
    name: 'a sample is the same for every action',
    run: (spark) => ((df) => df.exceptAll(df).count())(spark.range(500).sample(0.5)),
    value: 0,
  },
];

const joinCases: FrameCase[] = [
  {
    name: 'a join by name has the key once',
    run: (spark) => teams(spark).join(staff(spark).select('team', 'id'), 'team', 'full_outer'),
    columns: ['team', 'floor', 'id'],
    rows: ['lab|2|1', 'lab|2|2', 'yard|0|NULL', 'shop|NULL|3', 'shop|NULL|4', 'NULL|NULL|5'],
  },
  {
    name: 'anti join with a hint',
    run: (spark) => teams(spark).join(F.broadcast(staff(spark)), ['team'], 'left_anti'),
    rows: ['yard|0'],
  },
  { name: 'crossJoin', run: (spark) => teams(spark).crossJoin(staff(spark)).count(), value: 10 },
  {
    name: "a frame's own columns tell the sides apart",
    run: (spark) => {
      const [left, right] = [staff(spark), teams(spark)];
      return left
        .join(right, left.col('team').eq(right.col('team')))
        .drop(right.col('team'))
        .select('name', 'team');
    },
    rows: ['Ada|lab', 'Bo|lab'],
  },
  {
    name: 'a self-join by aliases',
    run: (spark) =>
      ((df) =>
        df
          .alias('e')
          .join(df.alias('b'), col('e.boss').eq(col('b.id')))
          .select('e.name', 'b.name'))(staff(spark)),
    rows: ['Bo|Ada', 'Cy|Ada', 'Di|Cy', 'Ed|Cy'],
  },
  {
    name: 'a self-join with a derived frame',
    run: (spark) => {
      const all = staff(spark);
      const top = all.filter(col('boss').isNull());
      return all.join(top, all.col('boss').eq(top.col('id'))).select(top.col('name'));
    },
    rows: ['Ada', 'Ada'],
  },
  {
    name: 'after a self-join, a frame on both sides is ambiguous',
    run: (spark) => ((all) => all.crossJoin(all.filter('id = 1')).select(all.col('name')))(staff(spark)),
    errorClass: 'AMBIGUOUS_COLUMN_REFERENCE',
  },
  {
    name: 'a shared name is ambiguous',
    run: (spark) => staff(spark).crossJoin(teams(spark)).select('team'),
    errorClass: 'AMBIGUOUS_REFERENCE',
  },
  {
    name: 'scalar subquery',
    run: (spark) =>
      staff(spark)
        .filter(col('pay').gt(staff(spark).agg(F.avg('pay')).scalar()))
        .select('name'),
    rows: ['Ada', 'Bo'],
  },
  {
    name: 'correlated exists',
    run: (spark) =>
      teams(spark)
        .alias('t')
        .filter(
          staff(spark)
            .alias('s')
            .filter(col('s.team').eq(col('t.team').outer()))
            .exists(),
        ),
    rows: ['lab|2'],
  },
  {
    name: 'isin a frame',
    run: (spark) => numbers(spark, 1, 9).filter(col('n').isin(staff(spark).select('id'))),
    rows: ['1'],
  },
  {
    name: 'lateralJoin',
    run: (spark) => numbers(spark, 1, 2).lateralJoin(spark.range(1).select(col('n').outer().multiply(10).as('m'))),
    rows: ['1|10', '2|20'],
  },
];

const aggregateCases: FrameCase[] = [
  {
    name: 'groupBy and agg',
    run: (spark) => staff(spark).groupBy('team').agg(F.sum('pay'), F.countDistinct('pay').as('rates')),
    columns: ['team', 'sum(pay)', 'rates'],
    rows: ['lab|210|2', 'shop|120|1', 'NULL|NULL|0'],
  },
  {
    name: 'a key may be an expression with an alias',
    run: (spark) => staff(spark).groupBy(col('id').mod(2).as('odd')).count(),
    columns: ['odd', 'count'],
    rows: ['1|3', '0|2'],
  },
  { name: 'a constant key is not a position', run: (spark) => staff(spark).groupBy(lit(7)).count(), rows: ['7|5'] },
  {
    name: 'agg by names',
    run: (spark) => staff(spark).agg({ pay: 'mean', '*': 'count' }),
    columns: ['avg(pay)', 'count(1)'],
    rows: ['82.5|5'],
  },
  {
    name: 'max of all numeric columns',
    run: (spark) => staff(spark).groupBy().max(),
    columns: ['max(id)', 'max(pay)', 'max(boss)'],
    rows: ['5|120|3'],
  },
  {
    name: 'rollup',
    run: (spark) => teams(spark).rollup('team').agg(F.sum('floor'), F.grouping_id()),
    rows: ['lab|2|0', 'yard|0|0', 'NULL|2|1'],
  },
  { name: 'cube', run: (spark) => teams(spark).cube('team', 'floor').count().count(), value: 7 },
  {
    name: 'groupingSets',
    run: (spark) =>
      teams(spark)
        .groupingSets([['floor'], []], 'team', 'floor')
        .count(),
    rows: ['NULL|2|1', 'NULL|0|1', 'NULL|NULL|2'],
  },
  {
    name: 'pivot finds its values',
    run: (spark) => staff(spark).groupBy('boss').pivot('team').sum('pay'),
    columns: ['boss', 'null', 'lab', 'shop'],
    rows: ['NULL|NULL|120|NULL', '1|NULL|90|60', '3|NULL|NULL|60'],
  },
  {
    name: 'pivot with values',
    run: (spark) => staff(spark).groupBy().pivot('team', ['shop']).agg(F.min('id').as('lo'), F.max('id').as('hi')),
    columns: ['shop_lo', 'shop_hi'],
    rows: ['3|4'],
  },
  {
    name: 'unpivot keeps nulls',
    run: (spark) => staff(spark).filter('id = 1').unpivot('name', ['pay', 'boss'], 'what', 'n'),
    columns: ['name', 'what', 'n'],
    rows: ['Ada|pay|120', 'Ada|boss|NULL'],
  },
  {
    name: 'describe',
    run: (spark) => teams(spark).describe(),
    columns: ['summary', 'team', 'floor'],
    ordered: true,
    rows: ['count|2|2', 'mean|NULL|1.0', 'stddev|NULL|1.4142135623730951', 'min|lab|0', 'max|yard|2'],
  },
  {
    name: 'summary',
    run: (spark) => staff(spark).select('pay').summary('50%', 'count_distinct'),
    ordered: true,
    rows: ['50%|60', 'count_distinct|3'],
  },
];

const missingValueCases: FrameCase[] = [
  { name: 'dropna counts NaN as missing', run: (spark) => gaps(spark).dropna(), rows: ['3|0.5|c'] },
  { name: 'dropna of all', run: (spark) => gaps(spark).na.drop({ how: 'all' }).count(), value: 2 },
  {
    name: 'fillna keeps to its kind',
    run: (spark) => gaps(spark).fillna(0),
    rows: ['1|0.0|NULL', '0|0.0|NULL', '3|0.5|c'],
  },
  {
    name: 'fillna by column',
    run: (spark) => gaps(spark).na.fill({ s: '?', i: 9 }).drop('d'),
    rows: ['1|?', '9|?', '3|c'],
  },
  {
    name: 'replace',
    run: (spark) => gaps(spark).replace([1, 3], [3, null], 'i').select('i'),
    rows: ['3', 'NULL', 'NULL'],
  },
];

const statCases: FrameCase[] = [
  {
    name: 'approxQuantile',
    run: (spark) => spark.range(1, 101).approxQuantile('id', [0, 0.5, 1], 0),
    value: [1, 50, 100],
  },
  {
    name: 'cov and corr',
    run: (spark) =>
      (({ stat }) => Promise.all([stat.cov('id', 'twice'), stat.corr('id', 'twice')]))(
        spark.range(3).withColumn('twice', col('id').multiply(2)),
      ),
    value: [2, 1],
  },
  {
    name: 'crosstab',
    run: (spark) => staff(spark).stat.crosstab('team', 'boss'),
    columns: ['team_boss', '1', '3', 'null'],
    rows: ['lab|1|0|1', 'shop|1|1|0', 'null|0|1|0'],
  },
  {
    name: 'freqItems has the frequent values',
    run: (spark) => numbers(spark, 1, 1, 1, 2, 3).stat.freqItems(['n'], 0.5).select(F.array_contains('n_freqItems', 1)),
    rows: ['true'],
  },
  {
    name: 'sampleBy',
    run: (spark) => staff(spark).stat.sampleBy('team', { lab: 1, shop: 0 }, 1).select('name'),
    rows: ['Ada', 'Bo'],
  },
];

const actionCases: FrameCase[] = [
  {
    name: 'first, head, tail and isEmpty',
    run: (spark) =>
      ((df) =>
        Promise.all([df.first(), df.head(2), df.tail(2), df.limit(0).first(), df.isEmpty(), df.limit(0).isEmpty()]))(
        spark.range(0, 9, 1, 3),
      ),
    value: [{ id: 0 }, [{ id: 0 }, { id: 1 }], [{ id: 7 }, { id: 8 }], null, false, true],
  },
  {
    name: 'toLocalIterator',
    async run(spark) {
      const ids = [];
      for await (const { id } of spark.range(0, 6, 2, 2).toLocalIterator()) ids.push(id);
      return ids;
    },
    value: [0, 2, 4],
  },
  {
    name: 'dtypes',
    run: (spark) => spark.sql('SELECT 1.50 AS d, named_struct("a", array(1L)) AS s').dtypes(),
    value: [
      ['d', 'decimal(3,2)'],
      ['s', 'struct<a:array<bigint>>'],
    ],
  },
  {
    name: 'the schema as a tree',
    run: async (spark) => (await spark.sql("SELECT map('k', array(1)) AS m").schema()).treeString(),
    value:
      'root\n |-- m: map (nullable = false)\n |    |-- key: string\n |    |-- value: array (valueContainsNull = false)\n |    |    |-- element: integer (containsNull = false)\n',
  },
  {
    name: 'show aligns, truncates and escapes',
    run: (spark) =>
      spark.sql("VALUES ('日本', array(1, NULL)), ('a\\nlong text', NULL), ('', NULL)").showString(2, { truncate: 9 }),
    value: [
      '+---------+---------+',
      '|     col1|     col2|',
      '+---------+---------+',
      '|     日本|[1, NULL]|',
      '|a\\nlon...|     NULL|',
      '+---------+---------+',
      'only showing top 2 rows',
      '',
    ].join('\n'),
  },
  {
    name: 'values arrive as JavaScript values',
    run: (spark) =>
      spark
        .sql(
          "SELECT 9007199254740991L AS safe, 9007199254740993L AS big, 1.50 AS d, DATE '2024-02-29' AS day, X'01' AS b, map(1, named_struct('a', NULL)) AS m, INTERVAL 2 SECONDS AS i",
        )
        .first(),
    value: {
      safe: 9007199254740991,
      big: 9007199254740993n,
      d: Decimal.from('1.50'),
      day: new Date('2024-02-29'),
      b: Uint8Array.of(1),
      m: new Map([[1, { a: null }]]),
      i: { months: 0, days: 0, microseconds: 2e6 },
    },
  },
  {
    name: 'named parameters are values, not SQL',
    run: (spark) => spark.sql('SELECT :text, size(:list), :n', { text: "'; DROP TABLE t --", list: [1, 2], n: 9 }),
    rows: ["'; DROP TABLE t --|2|9"],
  },
  {
    name: 'a parameter after ORDER BY is a position',
    run: (spark) => spark.sql('SELECT id, -id FROM range(2) ORDER BY :n', { n: 2 }),
    ordered: true,
    rows: ['1|-1', '0|0'],
  },
  {
    name: 'positional parameters',
    run: (spark) => spark.sql('SELECT id + ? FROM range(5) LIMIT ?', [10, 1]),
    rows: ['10'],
  },
  {
    name: 'a view of a frame',
    async run(spark) {
      await teams(spark).createOrReplaceTempView('case_view');
      const count = await spark.table('CASE_VIEW').count();
      return [count, await spark.catalog.dropTempView('case_view'), await spark.catalog.tableExists('case_view')];
    },
    value: [2, true, false],
  },
];

export const FRAME_CASES: FrameCase[] = [
  ...columnCases,
  ...functionCases,
  ...rowCases,
  ...joinCases,
  ...aggregateCases,
  ...missingValueCases,
  ...statCases,
  ...actionCases,
];

export async function checkFrameCase(
  spark: SparkSession,
  { run, rows, ordered, columns, value, errorClass }: FrameCase,
) {
  const result = await run(spark);
  if (errorClass !== undefined)
    return expect(result.collect()).rejects.toMatchObject({ errorClass: expect.stringMatching(`^${errorClass}`) });
  if (rows === undefined) return expect(result).toEqual(value);
  const actual = (await result.collectText()).map((row) => row.replaceAll('\t', '|'));
  expect(ordered ? actual : actual.sort()).toEqual(ordered ? rows : rows.toSorted());
  if (columns !== undefined) expect(await result.columns()).toEqual(columns);
}

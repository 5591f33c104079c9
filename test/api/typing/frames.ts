// What the compiler must accept and refuse. It is compiled and never run.
import {
  type Column,
  type DataFrame,
  type Decimal,
  functions as F,
  type Row,
  type SparkSession,
  Window,
} from '../../../packages/entry/index.ts';

type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;

/** Compiles only if the frame's rows are exactly `Expected`. */
declare function rowsAre<Expected>(): <R extends object>(
  frame: DataFrame<R>,
  ...mismatch: Same<R, Expected> extends true ? [] : [actual: R]
) => void;

interface Person {
  id: number;
  name: string;
  city: string | null;
}

declare const spark: SparkSession;
declare const people: DataFrame<Person>;
declare const orders: DataFrame<{ id: number; amount: number; price: Decimal }>;

rowsAre<{ id: number }>()(spark.range(3));
rowsAre<{ a: number; b: string }>()(spark.createDataFrame([{ a: 1, b: 'x' }]));
rowsAre<Row>()(spark.createDataFrame([[1, 'x']]));
rowsAre<{ n: number }>()(spark.sql<{ n: number }>('SELECT 1 AS n'));
rowsAre<Person>()(people.filter('id > 1').orderBy('name', F.desc('id')).limit(1).distinct().cache());

rowsAre<{ name: string; city: string | null }>()(people.select('name', F.col('city')));
rowsAre<{ next: number; text: string | null }>()(
  people.select(F.col('id').plus(1).as('next'), people.col('id').cast('string').as('text')),
);
rowsAre<{ id: number; name: string; city: string | null; one: number }>()(people.select('*', F.lit(1).as('one')));
rowsAre<{ id: number; name: string; city: string | null; loud: string | null }>()(
  people.withColumn('loud', F.upper('name')),
);
rowsAre<{ id: string; name: string; city: string | null }>()(people.withColumn('id', F.col('name')));
rowsAre<{ id: number; name: string; city: number; rank: number }>()(
  people.withColumns({ city: F.col('id'), rank: F.rank().over(Window.orderBy('id')) }),
);
rowsAre<{ id: number }>()(people.drop('name', 'city'));
rowsAre<{ id: number; name: string; town: string | null }>()(people.withColumnRenamed('city', 'town'));

rowsAre<{ id: number; name: string; amount: number }>()(people.drop('city').join(orders.drop('price'), 'id'));
rowsAre<{ id: number; name: string; amount: number | null }>()(
  people.drop('city').join(orders.drop('price'), ['id'], 'left'),
);
rowsAre<Person>()(people.join(orders, people.col('id').eq(orders.col('id')), 'left_anti'));

rowsAre<{ city: string | null; count: number }>()(people.groupBy('city').count());
rowsAre<{ id: number; total: number | null; dearest: Decimal | null; n: number }>()(
  orders.groupBy('id').agg(F.sum('amount').as('total'), F.max('price').as('dearest'), F.count('*').as('n')),
);
rowsAre<{ name: string | null; count: number }>()(people.rollup('name').count());
rowsAre<{ size: number | null }>()(people.select(F.udf((name: string) => name.length, 'int')('name').as('size')));

// @ts-expect-error: no such column
people.select('nmae');
// @ts-expect-error: no such column
people.col('nmae');
// @ts-expect-error: no such column
people.groupBy('town');
// @ts-expect-error: it was dropped
people.drop('name').orderBy('name');
// @ts-expect-error: the other side lacks it
people.join(orders, 'name');
// @ts-expect-error: no such join
people.join(orders, 'id', 'sideways');
// @ts-expect-error: an ordering is not a column
people.select(F.desc('id'));
// @ts-expect-error: too few arguments
F.substring_index('name');

// Untyped frames take any name, before and after a select, and still learn the types that can be known.
const loose = spark.read.csv('people.csv');
loose.select('a', 'b').orderBy('c').groupBy('d').agg(F.sum('e')).drop('f').join(people, 'id').select('anything');
export const counted: Promise<{ n: number }[]> = loose.agg(F.count('*').as('n')).collect();
loose.select(...(['a'] as string[]), ...([] as Column[]));
people.select('address.city', '`odd name`');

// Any frame can be used as an untyped one, as a loop or a helper function needs.
let frame: DataFrame = spark.range(3);
for (const name of ['a', 'b']) frame = frame.withColumn(name, F.lit(1)).withColumn('c', F.col(name));
const helper = (any: DataFrame): DataFrame => any.limit(1);
helper(orders);
helper(orders.groupBy('id').count());
helper(people.as<Row>());

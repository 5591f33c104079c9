// Multiplies two sparse matrices with a join on their shared index, and an array as the key of each cell.
import { SparkContext } from 'kindling';

const sc = new SparkContext();

const entriesOf = (rows) =>
  sc
    .parallelize(rows.flatMap((values, row) => values.map((value, column) => ({ row, column, value }))))
    .filter(({ value }) => value !== 0);

const left = entriesOf([
  [1, 0, 2],
  [0, 3, 4],
]);
const right = entriesOf([
  [5, 0],
  [6, 7],
  [0, 8],
]);

const product = await left
  .keyBy(({ column }) => column)
  .join(right.keyBy(({ row }) => row))
  .values()
  .map(([a, b]) => [[a.row, b.column], a.value * b.value])
  .reduceByKey((a, b) => a + b)
  .sortByKey()
  .collect();

for (const [[row, column], value] of product) console.log(`(${row}, ${column}) ${value}`);
await sc.stop();

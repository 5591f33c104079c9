// Measures the four main optimizations, each on and off, by the stage metric that it is meant to lower.
import { deepStrictEqual } from 'node:assert';
import { SparkSession } from 'kindling';
import { loadDataset } from './tpc/dataset.mjs';

const spark = SparkSession.builder()
  .master('local[2]')
  .config('spark.sql.shuffle.partitions', 16)
  .config('spark.sql.autoBroadcastJoinThreshold', -1)
  // Run-time filters would do some of the same work, and blur the comparison.
  .config('spark.sql.optimizer.runtime.bloomFilter.enabled', false)
  .config('spark.sql.optimizer.dynamicPartitionPruning.enabled', false)
  .getOrCreate();
for (const { name, path } of loadDataset('tpch', '1', 'parquet').tables)
  spark.read.parquet(path).createOrReplaceTempView(name);
spark.sql('CACHE TABLE items AS SELECT /*+ REPARTITION(16, l_orderkey) */ l_orderkey, l_quantity FROM lineitem');
await spark
  .sql('CACHE TABLE heads AS SELECT /*+ REPARTITION(16, o_orderkey) */ o_orderkey, o_totalprice FROM orders')
  .collect();

const total = (field) => (stages) => stages.reduce((sum, stage) => sum + stage[field], 0);
const METRICS = {
  'bytes read': total('inputBytes'),
  'bytes shuffled': total('shuffleWriteBytes'),
  'rows in the largest task': (stages) =>
    Math.max(...stages.flatMap(({ tasks }) => tasks.map((task) => task.shuffleReadRecords))),
};

const CASES = {
  pushdown: {
    setting: 'spark.sql.sources.filterPushdown.enabled',
    metric: 'bytes read',
    sql: 'SELECT sum(l_quantity) FROM lineitem JOIN orders ON l_orderkey = o_orderkey WHERE o_orderkey < 50000',
  },
  'partial aggregation': {
    setting: 'spark.sql.execution.partialAggregation.enabled',
    metric: 'bytes shuffled',
    sql: 'SELECT l_shipmode, sum(l_quantity) FROM lineitem GROUP BY 1 ORDER BY 1',
  },
  'co-partitioned join': {
    setting: 'spark.sql.execution.reusePartitioning.enabled',
    metric: 'bytes shuffled',
    sql: 'SELECT max(o_totalprice / l_quantity) FROM items JOIN heads ON l_orderkey = o_orderkey',
  },
  salting: {
    setting: 'spark.sql.adaptive.skewJoin.enabled',
    metric: 'rows in the largest task',
    sql: 'SELECT max(l_quantity * p_retailprice) FROM lineitem JOIN part ON IF(l_linenumber < 5, 1, l_partkey) = p_partkey',
  },
};

async function measure({ setting, metric, sql }, isOn) {
  spark.conf.set(setting, isOn);
  const { statusTracker } = spark.sparkContext;
  const earlier = new Set((await statusTracker.stages()).map(({ stageId }) => stageId));
  const rows = await spark.sql(sql).collectText();
  return {
    rows,
    figure: METRICS[metric]((await statusTracker.stages()).filter(({ stageId }) => !earlier.has(stageId))),
  };
}

const table = {};
for (const [name, test] of Object.entries(CASES)) {
  const off = await measure(test, false);
  const on = await measure(test, true);
  deepStrictEqual(on.rows, off.rows);
  table[name] = { metric: test.metric, off: off.figure, on: on.figure };
}
console.table(table);
await spark.stop();

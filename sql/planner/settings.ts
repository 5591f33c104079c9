// The settings of planning and execution.
import { defineSetting } from '../../packages/settings/setting.ts';
import { bytes, flag, fraction, integer } from '../../packages/settings/setting-types.ts';

export const SHUFFLE_PARTITIONS = defineSetting({
  key: 'spark.sql.shuffle.partitions',
  type: integer(1),
  doc: 'The partitions of each exchange. Without it, each gets a number that suits its estimated size.',
});

export const BROADCAST_THRESHOLD = defineSetting({
  key: 'spark.sql.autoBroadcastJoinThreshold',
  type: bytes(),
  doc: "The largest side of a join, in memory, that is broadcast; -1 for none. Without it, an eighth of the executor's memory in a local run, and a sixteenth on a cluster.",
});

export const ADAPTIVE = defineSetting({
  key: 'spark.sql.adaptive.enabled',
  type: flag,
  default: 'true',
  doc: 'Changes the plan between stages by what they wrote: merges small partitions, salts hot keys and switches to broadcast.',
});

export const COALESCE_PARTITIONS = defineSetting({
  key: 'spark.sql.adaptive.coalescePartitions.enabled',
  type: flag,
  default: 'true',
  doc: 'Reads neighbouring small partitions of an exchange in one task.',
});

export const ADVISORY_PARTITION_BYTES = defineSetting({
  key: 'spark.sql.adaptive.advisoryPartitionSizeInBytes',
  type: bytes(),
  default: '2m',
  doc: 'The size up to which small partitions are merged.',
});

export const MIN_PARTITION_BYTES = defineSetting({
  key: 'spark.sql.adaptive.coalescePartitions.minPartitionSize',
  type: bytes(),
  default: '256k',
  doc: 'The size below which partitions are merged even if that leaves cores idle.',
});

export const SKEW_JOIN = defineSetting({
  key: 'spark.sql.adaptive.skewJoin.enabled',
  type: flag,
  default: 'true',
  doc: 'Spreads the rows of a hot join key over many tasks.',
});

export const SKEW_AGGREGATE = defineSetting({
  key: 'spark.sql.adaptive.skewAggregate.enabled',
  type: flag,
  default: 'true',
  doc: 'Aggregates the rows of a hot key in two phases, the first of them salted.',
});

export const SKEW_FACTOR = defineSetting({
  key: 'spark.sql.adaptive.skewJoin.skewedPartitionFactor',
  type: fraction,
  default: '3',
  doc: 'A partition is skewed if its hot keys make it this many times as large as an average one without them.',
});

export const SKEW_THRESHOLD = defineSetting({
  key: 'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes',
  type: bytes(),
  default: '4m',
  doc: 'The size that the hot keys of a partition must pass for it to count as skewed.',
});

export const RUNTIME_FILTERS = defineSetting({
  key: 'spark.sql.optimizer.runtime.bloomFilter.enabled',
  type: flag,
  default: 'true',
  doc: "Drops rows of a join's larger side early, by the keys of its smaller side.",
});

export const DYNAMIC_PRUNING = defineSetting({
  key: 'spark.sql.optimizer.dynamicPartitionPruning.enabled',
  type: flag,
  default: 'true',
  doc: "Skips partition folders and row groups of a join's larger side, by the keys of its smaller side.",
});

export const SCAN_PUSHDOWN = defineSetting({
  key: 'spark.sql.sources.filterPushdown.enabled',
  type: flag,
  default: 'true',
  doc: 'Skips the partition folders and row groups that a filter rules out.',
});

export const PARTIAL_AGGREGATION = defineSetting({
  key: 'spark.sql.execution.partialAggregation.enabled',
  type: flag,
  default: 'true',
  doc: 'Aggregates in each task before the shuffle.',
});

export const REUSE_PARTITIONING = defineSetting({
  key: 'spark.sql.execution.reusePartitioning.enabled',
  type: flag,
  default: 'true',
  doc: 'Adds no exchange where the rows are already partitioned on the keys.',
});

export const OPERATOR_MEMORY = defineSetting({
  key: 'spark.sql.execution.operatorMemory',
  type: bytes(),
  doc: "The most that one join, aggregate or sort holds in a task before it spills. Without it, its share of the executor's memory.",
});

export const RECURSION_ROW_LIMIT = defineSetting({
  key: 'spark.sql.cteRecursionRowLimit',
  type: integer(-1),
  default: '1000000',
  doc: 'The most rows that a recursive query without LIMIT may give; -1 for no limit.',
});

// The core's part of the public API.
export type { Accumulator, AccumulatorParam } from './accumulator.ts';
export type { Broadcast } from './broadcast.ts';
export { SparkConf } from './conf/spark-conf.ts';
export type { ExecutorData, JobData, StageData, StatusTracker, TaskData } from './events/status-tracker.ts';
export { HashPartitioner, type Partitioner, RangePartitioner } from './rdd/partitioner.ts';
export { RDD } from './rdd/rdd.ts';
export type { ActionOptions } from './rdd/rdd-base.ts';
export type { PartitionRecords } from './rdd/record-types.ts';
export type { StatCounter } from './rdd/stat-counter.ts';
export { SparkContext } from './spark-context.ts';
export { StorageLevel } from './storage-level.ts';
export { SparkFiles, TaskContext } from './task-context.ts';

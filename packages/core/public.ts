// The core's part of the public API.
export type { RDD } from './rdd/rdd.ts';

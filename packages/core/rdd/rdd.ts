// A resilient distributed dataset.
export interface RDD<T> {
  collect(): Promise<T[]>;
}

// Lets a layer above, such as the web UI, follow every SparkContext from its first event to its last.
import type { SparkContext } from '../spark-context.ts';

export interface Observation {
  webUrl(): Promise<string | undefined>;
  /** Called once the application has ended. It may be called again. */
  close(): Promise<void>;
}

export type Observer = (context: SparkContext) => Observation;

const observers: Observer[] = [];

export function observeContexts(observer: Observer): void {
  observers.push(observer);
}

export const startObserving = (context: SparkContext): Observation[] => observers.map((observer) => observer(context));

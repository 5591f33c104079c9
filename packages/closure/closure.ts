// Captures a value with everything it refers to, functions included, and revives it in another thread or process.
import { SparkError } from '../diagnostics/spark-error.ts';
import { type Captured, pack, Tag, unpack } from './graph/format.ts';
import { GraphReader } from './graph/graph-reader.ts';
import { GraphWriter } from './graph/graph-writer.ts';
import { sendByName } from './hooks.ts';
import { importReference, requireReference } from './references.ts';

export { restoreStack } from './functions/stack-traces.ts';
export type { Captured } from './graph/format.ts';
export { identityOf } from './identities.ts';

sendByName('SparkError', SparkError);

export interface CaptureOptions {
  /** What the value is to the user, such as `the function given to map`. It opens the message of a refusal. */
  readonly label?: string;
  /** Handed to the `pack` hooks of `sendAs`. */
  readonly context?: unknown;
}

export interface ReviveOptions {
  /** Handed to the `unpack` hooks of `sendAs`. */
  readonly context?: unknown;
}

/**
 * Takes a snapshot of `value`. Later changes to it are not seen, except in shared memory.
 * Throws `TASK_NOT_SERIALIZABLE`, with the path to the culprit, if some part cannot travel.
 *
 * @example
 * const factor = 3;
 * const triple = await revive<(x: number) => number>(capture((x: number) => x * factor));
 */
export function capture(value: unknown, { label = 'the task', context }: CaptureOptions = {}): Captured {
  return new GraphWriter(label, context).capture(value);
}

/**
 * A quicker `capture`, for data that holds no instance of a class and will be revived only once. Gives nothing if the
 * data holds a function, or anything else that V8 cannot clone.
 */
export function captureData(data: unknown): Captured | undefined {
  const tags = Uint8Array.of(Tag.primitive, Tag.end);
  try {
    return pack({ tags, operands: [data], keys: [], references: [], functions: [] }, []);
  } catch {
    return undefined;
  }
}

/** Loads the modules that a captured value refers to. Each call of the result builds a fresh copy of the value. */
export async function prepare<T>(captured: Captured): Promise<(options?: ReviveOptions) => T> {
  const graph = unpack(captured);
  const referents: unknown[] = [];
  for (const reference of graph.references) referents.push((await importReference(reference)).referent);
  return ({ context } = {}) => new GraphReader(graph, captured.shared, referents, context).read() as T;
}

export async function revive<T>(captured: Captured, options?: ReviveOptions): Promise<T> {
  return (await prepare<T>(captured))(options);
}

/** Like `revive`, but cannot load a module that has a top-level `await`, or a name that is registered on demand. */
export function reviveNow<T>(captured: Captured, { context }: ReviveOptions = {}): T {
  const graph = unpack(captured);
  return new GraphReader(graph, captured.shared, graph.references.map(requireReference), context).read() as T;
}

// Plans that only the server understands: SQL text, which it parses itself, and rows that it holds.
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import type { SqlText } from '../plan/unresolved/command.ts';
import type { DeferredNode, UnresolvedPlan } from '../plan/unresolved/plan.ts';

export type SqlQuery = Pick<SqlText, 'text' | 'parameters'>;

export type ServerSource = SqlQuery | { readonly checkpointId: string };

/** To any other backend it is a plan that cannot be built. */
interface ServerNode extends DeferredNode {
  readonly source: ServerSource;
}

async function build(): Promise<never> {
  throw new SparkError(
    'SESSION_NOT_SAME',
    'This DataFrame belongs to a Spark Connect session. Collect its rows to use them in a local one.',
  );
}

export const serverPlan = (source: ServerSource): ServerNode => ({ kind: 'deferred', build, source });

export const sourceOnServer = (plan: UnresolvedPlan): ServerSource | undefined => (plan as Partial<ServerNode>).source;

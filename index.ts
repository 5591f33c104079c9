// The public API of the package. Everything exported here is kept in every later release.
import './packages/cluster/providers.ts';
import './packages/ui/monitor.ts';

export * from './packages/core/public.ts';
export { SparkError } from './packages/diagnostics/spark-error.ts';
export * from './sql/api/public.ts';

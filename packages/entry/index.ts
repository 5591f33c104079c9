// The public API of the package. Everything exported here is kept in every later release.
import '../cluster/providers.ts';
import '../ui/monitor.ts';

export * from '../../sql/api/public.ts';
export * from '../core/public.ts';
export { type Logger, type LogRecord, setLogger } from '../diagnostics/log.ts';
export { SparkError } from '../diagnostics/spark-error.ts';

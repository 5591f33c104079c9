// All that the web UI and the event log know of an application: the core's events, and those of SQL queries.
import type { OperatorReport } from '../../sql/planner/query-report.ts';
import type { SparkEvent } from '../core/events/listener-bus.ts';

export type QueryEvent =
  | { readonly type: 'queryStart'; executionId: number; description: string }
  | { readonly type: 'queryEnd'; executionId: number; errorMessage?: string }
  | { readonly type: 'queryPlan'; executionId: number; operators: readonly OperatorReport[] };

export type ApplicationEvent = SparkEvent | QueryEvent;

export type EventOf<Type extends ApplicationEvent['type']> = Extract<ApplicationEvent, { type: Type }>;

/** `time` is in milliseconds since 1970. */
export type EventListener = (event: ApplicationEvent, time: number) => void;

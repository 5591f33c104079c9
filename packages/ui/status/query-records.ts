// Recent SQL queries, with their jobs and plans.
import type { OperatorReport } from '../../../sql/planner/query-report.ts';
import type { ApplicationEvent } from '../events.ts';
import { keepRecent } from './recent.ts';

/** A query that streams its rows runs a job for each partition. */
const RETAINED_JOB_IDS = 1000;

export interface QueryRecord {
  readonly id: number;
  readonly description: string;
  readonly submissionTime: number;
  readonly jobIds: number[];
  operators: readonly OperatorReport[];
  completionTime?: number;
  errorMessage?: string;
}

export function queryStatus({ completionTime, errorMessage }: QueryRecord): 'RUNNING' | 'COMPLETED' | 'FAILED' {
  if (completionTime === undefined) return 'RUNNING';
  return errorMessage === undefined ? 'COMPLETED' : 'FAILED';
}

export class QueryRecords {
  private readonly byId = new Map<number, QueryRecord>();
  private readonly byRunningJob = new Map<number, QueryRecord>();

  constructor(private readonly limit: number) {}

  all(): QueryRecord[] {
    return [...this.byId.values()];
  }

  record(event: ApplicationEvent, time: number): void {
    switch (event.type) {
      case 'queryStart': {
        const { executionId: id, description } = event;
        this.byId.set(id, { id, description, submissionTime: time, jobIds: [], operators: [] });
        break;
      }
      case 'queryEnd':
        this.end(this.byId.get(event.executionId), event.errorMessage, time);
        break;
      case 'queryPlan':
        Object.assign(this.byId.get(event.executionId) ?? {}, { operators: event.operators });
        break;
      case 'jobStart': {
        const query = this.byId.get(event.executionId ?? -1);
        if (query === undefined) break;
        if (query.jobIds.push(event.jobId) > RETAINED_JOB_IDS) query.jobIds.shift();
        this.byRunningJob.set(event.jobId, query);
        break;
      }
      case 'jobEnd': {
        // The last job of a write is run by its caller, so the planner does not see it fail.
        const query = this.byRunningJob.get(event.jobId);
        if (query !== undefined) query.errorMessage ??= event.failureReason;
        this.byRunningJob.delete(event.jobId);
      }
    }
  }

  private end(query: QueryRecord | undefined, errorMessage: string | undefined, time: number): void {
    if (query === undefined) return;
    query.completionTime = time;
    query.errorMessage = errorMessage ?? query.errorMessage;
    keepRecent(this.byId, this.limit, (other) => other.completionTime === undefined);
  }
}

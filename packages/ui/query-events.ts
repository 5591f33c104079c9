// Turns the planner's reports into events. Plans are put into words after a pause, when the query has been answered.
import type { QueryReport, QueryWatcher } from '../../sql/planner/query-report.ts';
import { log } from '../diagnostics/log.ts';
import type { EventListener, QueryEvent } from './events.ts';

const PAUSE = 100;

function planEvent(report: QueryReport): QueryEvent {
  const { executionId } = report;
  try {
    return { type: 'queryPlan', executionId, operators: report.operators() };
  } catch (error) {
    // An expression can be too deep to print, and that must not end the program from a timer.
    log.debug(`The plan of query ${executionId} cannot be shown: ${(error as Error).message}`);
    return { type: 'queryPlan', executionId, operators: [] };
  }
}

export class QueryEvents implements QueryWatcher {
  /** Weak, because a query whose rows are streamed never ends if its reader is dropped. */
  private readonly running = new Map<number, WeakRef<QueryReport>>();
  private readonly undescribed: QueryReport[] = [];

  constructor(private readonly listener: EventListener) {}

  started(report: QueryReport): void {
    const { executionId, description } = report;
    this.running.set(executionId, new WeakRef(report));
    this.listener({ type: 'queryStart', executionId, description }, Date.now());
  }

  ended(report: QueryReport): void {
    const { executionId, error: errorMessage } = report;
    this.running.delete(executionId);
    this.listener({ type: 'queryEnd', executionId, errorMessage }, Date.now());
    if (this.undescribed.push(report) === 1) setTimeout(() => this.flush(), PAUSE).unref();
  }

  /** Posts the plans of the queries that have ended. */
  flush(): void {
    for (const report of this.undescribed.splice(0)) this.listener(planEvent(report), Date.now());
    for (const [executionId, held] of this.running) {
      if (held.deref() !== undefined) continue;
      this.running.delete(executionId);
      this.listener({ type: 'queryEnd', executionId }, Date.now());
    }
  }

  /** The plans of the running queries, as far as they have been made. */
  previews(): QueryEvent[] {
    return [...this.running.values()].flatMap((held) => held.deref() ?? []).map(planEvent);
  }
}

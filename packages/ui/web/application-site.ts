// The addresses of one application: its pages, its part of the REST API and its metrics.
import { environmentPage } from '../pages/environment.ts';
import { executorsPage } from '../pages/executors.ts';
import { jobPage, jobsPage } from '../pages/jobs.ts';
import { applicationPage, type Page, type PageContext } from '../pages/parts/layout.ts';
import { queriesPage, queryPage } from '../pages/queries.ts';
import { stagePage } from '../pages/stage.ts';
import { stagesPage } from '../pages/stages.ts';
import { rddPage, storagePage } from '../pages/storage.ts';
import type { ApplicationStatus } from '../status/application-status.ts';
import { type Snapshot, takeSnapshot } from '../status/snapshot.ts';
import { applicationMetrics, executorMetrics } from './prometheus.ts';
import { restApi } from './rest-api.ts';
import { findById, type Reply, type Site, type SiteRequest } from './site.ts';

function pageAt(path: readonly string[], context: PageContext): Page | undefined {
  const { jobs, stages, queries, cached } = context.snapshot;
  const id = context.query.get('id') ?? '';

  switch (path.join('/')) {
    case '':
    case 'jobs':
      return jobsPage(context);
    case 'jobs/job': {
      const job = findById(jobs, id, (one) => one.jobId);
      return job && jobPage(job, context);
    }
    case 'stages':
      return stagesPage(context);
    case 'stages/stage': {
      const attempts = stages.filter((one) => `${one.stageId}` === id);
      const attempt = context.query.get('attempt');
      const stage = attempt === null ? attempts.at(-1) : findById(attempts, attempt, (one) => one.attemptId);
      return stage && stagePage(stage, context);
    }
    case 'SQL':
      return queriesPage(context);
    case 'SQL/execution': {
      const query = findById(queries, id, (one) => one.id);
      return query && queryPage(query, context);
    }
    case 'storage':
      return storagePage(context);
    case 'storage/rdd': {
      const rdd = findById(cached, id, (one) => one.id);
      return rdd && rddPage(rdd, context);
    }
    case 'executors':
      return executorsPage(context);
    case 'environment':
      return environmentPage(context);
    default:
      return undefined;
  }
}

/** `base` is the path under which the application's pages are served: empty if it is running. */
export function applicationReply(snapshot: Snapshot, { path, query }: SiteRequest, base: string): Reply | undefined {
  const context = { snapshot, query, base };
  const page = pageAt(path, context);
  return page && applicationPage(page, context);
}

/** `refresh` brings the status up to date with what is only worked out on request. */
export function liveSite(status: ApplicationStatus, refresh: () => void): Site {
  return async (request) => {
    refresh();
    const snapshot = await takeSnapshot(status, Date.now());
    const address = request.path.join('/');
    if (address === 'metrics/prometheus') return applicationMetrics(snapshot);
    if (address === 'metrics/executors/prometheus') return executorMetrics(snapshot);
    if (request.path[0] !== 'api') return applicationReply(snapshot, request, '');
    return restApi(request, {
      list: async () => [snapshot.info],
      open: async (id) => (id === snapshot.info.id ? snapshot : undefined),
    });
  };
}

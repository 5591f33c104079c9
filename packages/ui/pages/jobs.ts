// The list of jobs, and the page of one.
import { isAlive } from '../status/executor-records.ts';
import type { Job } from '../status/snapshot.ts';
import { countOf, sumOf } from '../status/tally.ts';
import { formatCount, formatDuration, formatMoment } from '../units.ts';
import { html, type Markup } from './parts/html.ts';
import type { Page, PageContext } from './parts/layout.ts';
import { jobLink, queryLink } from './parts/links.ts';
import { stageDag } from './parts/stage-dag.ts';
import { countColumn, durationColumn, momentColumn, table } from './parts/table.ts';
import { taskTimeline } from './parts/timeline.ts';
import { badge, failure, figures, heading, section, shortened, taskProgress } from './parts/widgets.ts';
import { stageTable } from './stages.ts';

const titleOf = ({ description, name }: Job): string => description ?? name;

function jobTable(jobs: readonly Job[], { base, query }: PageContext): Markup {
  return table(
    jobs,
    [
      { title: 'Job', value: (job) => job.jobId },
      {
        title: 'Description',
        style: 'wide',
        value: titleOf,
        show: (job) => html`<a href="${jobLink(base, job.jobId)}">${shortened(titleOf(job)) || `Job ${job.jobId}`}</a>`,
      },
      {
        title: 'Query',
        value: ({ queryId = -1 }) => queryId + 1,
        show: ({ queryId }) => queryId !== undefined && html`<a href="${queryLink(base, queryId)}">${queryId}</a>`,
        optional: true,
      },
      { title: 'Group', value: (job) => job.jobGroup ?? '', optional: true },
      { title: 'Status', value: (job) => job.status, show: (job) => badge(job.status) },
      momentColumn('Submitted', (job) => job.submissionTime),
      durationColumn('Duration', (job) => job.duration),
      countColumn('Stages', (job) => job.stageIds.length),
      {
        title: 'Tasks',
        value: (job) => sumOf(job.stages, (stage) => stage.numTasks),
        show: (job) => taskProgress(job.stages),
      },
    ],
    { id: 'jobs', query, ifEmpty: 'No job has run. An action, such as collect or show, starts one.' },
  );
}

export function jobsPage(context: PageContext): Page {
  const { info, jobs, totals, executors } = context.snapshot;
  const body = [
    heading('Jobs'),
    figures({
      Running: countOf(jobs, (job) => job.status === 'RUNNING'),
      'In all': formatCount(totals.jobs),
      Failed: formatCount(totals.failedJobs),
      Cores: info.endTime === undefined && sumOf(executors.filter(isAlive), (executor) => executor.cores),
      Started: formatMoment(info.startTime),
      Ended: info.endTime !== undefined && formatMoment(info.endTime),
    }),
    section('Newest first', jobTable(jobs.toReversed(), context)),
  ];
  return { tab: 'Jobs', title: 'Jobs', body };
}

export function jobPage(job: Job, context: PageContext): Page {
  const { jobId, queryId, stages } = job;
  const body = [
    heading(html`Job ${jobId} <small>${shortened(titleOf(job), 100)}</small>`, job.status),
    failure(job.failureReason),
    figures({
      Duration: formatDuration(job.duration),
      Tasks: taskProgress(stages),
      Submitted: formatMoment(job.submissionTime),
      Group: job.jobGroup,
      'Part of': queryId !== undefined && html`<a href="${queryLink(context.base, queryId)}">Query ${queryId}</a>`,
    }),
    stageDag(stages, context),
    taskTimeline(stages, context),
    section('Stages', stageTable(stages, context)),
  ];
  return { tab: 'Jobs', title: `Job ${jobId}`, body };
}

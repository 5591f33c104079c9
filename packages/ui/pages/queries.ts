// The list of SQL and DataFrame queries, and the page of one.
import { broadcastsOf, stagesOfOperators } from '../status/plan-stages.ts';
import { queryStatus } from '../status/query-records.ts';
import type { Query, Stage } from '../status/snapshot.ts';
import { countOf, sumOf } from '../status/tally.ts';
import { formatBytes, formatCount, formatDuration, formatMoment } from '../units.ts';
import { type Content, html } from './parts/html.ts';
import type { Page, PageContext } from './parts/layout.ts';
import { queryLink, stageLink } from './parts/links.ts';
import { planTree } from './parts/plan-tree.ts';
import { stageDag } from './parts/stage-dag.ts';
import { bytesColumn, countColumn, durationColumn, momentColumn, table } from './parts/table.ts';
import { taskTimeline } from './parts/timeline.ts';
import { badge, failure, figures, heading, section, shortened } from './parts/widgets.ts';
import { stageTable } from './stages.ts';

const stagesOf = ({ jobs }: Query): Stage[] => [...new Set(jobs.flatMap((job) => job.stages))];

export function queriesPage({ snapshot: { queries, totals }, base, query: parameters }: PageContext): Page {
  const list = table<Query>(
    queries.toReversed(),
    [
      { title: 'Query', value: (query) => query.id },
      {
        title: 'Description',
        style: 'wide',
        value: (query) => query.description,
        show: ({ id, description }) => html`<a href="${queryLink(base, id)}">${shortened(description) || 'Query'}</a>`,
      },
      { title: 'Status', value: queryStatus, show: (query) => badge(queryStatus(query)) },
      momentColumn('Submitted', (query) => query.submissionTime),
      durationColumn('Duration', (query) => query.duration),
      countColumn('Jobs', (query) => query.jobIds.length),
      bytesColumn('Input', (query) => sumOf(stagesOf(query), (stage) => stage.inputBytes)),
      bytesColumn('Shuffled', (query) => sumOf(stagesOf(query), (stage) => stage.shuffleWriteBytes)),
    ],
    { id: 'queries', query: parameters, ifEmpty: 'No SQL or DataFrame query has run.' },
  );
  const body = [
    heading('SQL and DataFrame queries'),
    figures({
      Running: countOf(queries, (query) => queryStatus(query) === 'RUNNING'),
      'In all': formatCount(totals.queries),
    }),
    section('Newest first', list),
  ];
  return { tab: 'SQL', title: 'Queries', body };
}

export function queryPage(query: Query, context: PageContext): Page {
  const [status, stages] = [queryStatus(query), stagesOf(query)];
  const { operators } = query;
  const stageLinks = stagesOfOperators(operators, stages).map(
    (stage) => stage && html`<a href="${stageLink(context.base, stage)}">${stage.stageId}</a>`,
  );
  const bytes = (of: (stage: Stage) => number): Content => stages.some(of) && formatBytes(sumOf(stages, of));
  const body = [
    heading(`Query ${query.id}`, status),
    html`<pre class="statement">${query.description}</pre>`,
    failure(query.errorMessage),
    figures({
      Duration: formatDuration(query.duration),
      Stages: formatCount(stages.length),
      Input: bytes((stage) => stage.inputBytes),
      Output: bytes((stage) => stage.outputBytes),
      Shuffled: bytes((stage) => stage.shuffleWriteBytes),
      Spilled: bytes((stage) => stage.diskBytesSpilled),
      Submitted: formatMoment(query.submissionTime),
    }),
    planTree(operators, stageLinks, status === 'COMPLETED'),
    stageDag(stages, context, broadcastsOf(operators, stages)),
    taskTimeline(stages, context),
    stages.length > 0 && section('Stages', stageTable(stages, context)),
  ];
  return { tab: 'SQL', title: `Query ${query.id}`, body };
}

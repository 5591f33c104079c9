// The list of stages.
import { slowTasks } from '../status/skew.ts';
import type { Stage } from '../status/snapshot.ts';
import { countOf } from '../status/tally.ts';
import { formatCount } from '../units.ts';
import { type Content, html, type Markup } from './parts/html.ts';
import type { Page, PageContext } from './parts/layout.ts';
import { stageLink } from './parts/links.ts';
import { metricColumns } from './parts/metric-columns.ts';
import { durationColumn, table } from './parts/table.ts';
import { badge, figures, heading, section, shortened, tag, taskProgress } from './parts/widgets.ts';

export const stageNumber = ({ stageId, attemptId }: Stage): string =>
  attemptId === 0 ? `${stageId}` : `${stageId} (retry ${attemptId})`;

function slownessTag(stage: Stage): Content {
  const slow = slowTasks(stage);
  return slow.length > 0 && tag(slow.some(({ isSkewed }) => isSkewed) ? 'skewed' : 'straggler', 'slow');
}

export function stageTable(stages: readonly Stage[], { base, query }: PageContext): Markup {
  return table<Stage>(
    stages,
    [
      { title: 'Stage', value: (stage) => stage.stageId, show: stageNumber },
      {
        title: 'Name',
        style: 'wide',
        value: (stage) => stage.name,
        show: (stage) => html`<a href="${stageLink(base, stage)}">${shortened(stage.name) || 'Stage'}</a>`,
      },
      {
        title: 'Status',
        value: (stage) => stage.status,
        show: (stage) => html`${badge(stage.status)} ${slownessTag(stage)}`,
      },
      durationColumn('Duration', (stage) => stage.duration),
      { title: 'Tasks', value: (stage) => stage.numTasks, show: (stage) => taskProgress([stage]) },
      ...metricColumns((stage: Stage) => stage),
    ],
    { id: 'stages', query, ifEmpty: 'No stage has run, or none is still remembered.' },
  );
}

export function stagesPage(context: PageContext): Page {
  const { stages, totals } = context.snapshot;
  const body = [
    heading('Stages'),
    figures({
      Running: countOf(stages, (stage) => stage.status === 'ACTIVE'),
      'In all': formatCount(totals.stages),
      Failed: formatCount(totals.failedStages),
    }),
    section('Newest first', stageTable(stages.toReversed(), context)),
  ];
  return { tab: 'Stages', title: 'Stages', body };
}

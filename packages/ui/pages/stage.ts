// The page of one stage: how its tasks differ, when they ran, and each one's figures.
import { medianOf, quantilesOf, recordsRead, runTime, slowTasks, succeededTasks } from '../status/skew.ts';
import type { Stage, Task } from '../status/snapshot.ts';
import { formatBytes, formatCount, formatDuration } from '../units.ts';
import { type Content, html, type Markup } from './parts/html.ts';
import type { Page, PageContext } from './parts/layout.ts';
import { jobLink } from './parts/links.ts';
import { metricColumns } from './parts/metric-columns.ts';
import { stageDag } from './parts/stage-dag.ts';
import { durationColumn, optionalCountColumn, table } from './parts/table.ts';
import { taskTimeline } from './parts/timeline.ts';
import { badge, failure, figures, heading, notice, section, shortened, tag, taskProgress } from './parts/widgets.ts';
import { stageNumber } from './stages.ts';

const QUANTILES = { Least: 0, '25%': 0.25, Median: 0.5, '75%': 0.75, Most: 1 };
const ERROR_LETTERS = 60;

const SPREADS: readonly (readonly [name: string, of: (task: Task) => number, format: (amount: number) => string])[] = [
  ['Run time', runTime, formatDuration],
  ['Records read', recordsRead, formatCount],
  ['Input', (task) => task.inputBytes, formatBytes],
  ['Output', (task) => task.outputBytes, formatBytes],
  ['Shuffle read', (task) => task.shuffleReadBytes, formatBytes],
  ['Shuffle write', (task) => task.shuffleWriteBytes, formatBytes],
  ['Peak memory', (task) => task.peakExecutionMemory, formatBytes],
  ['Spilled', (task) => task.diskBytesSpilled, formatBytes],
];

function slownessNotice(stage: Stage): Content {
  const slow = slowTasks(stage);
  if (slow.length === 0) return undefined;
  const { task, isSkewed } = slow.find((one) => one.isSkewed) ?? slow[0];
  const compared = (of: (task: Task) => number, format: (amount: number) => string, unit = ''): string =>
    `${format(of(task))}${unit}, against a median of ${format(medianOf(succeededTasks(stage).map(of)))}`;
  return notice(
    html`<b>${isSkewed ? 'Skew.' : 'A straggler.'}</b> Partition ${task.index} ran for ${compared(runTime, formatDuration)}.
      ${isSkewed && `It read ${compared(recordsRead, formatCount, ' records')}.`}`,
    'slow',
  );
}

function spreadTable(stage: Stage): Content {
  const tasks = succeededTasks(stage);
  if (tasks.length < 2) return undefined;
  const rows = SPREADS.filter(([, of]) => tasks.some(of)).map(([name, of, format]) => {
    const cells = quantilesOf(tasks.map(of), Object.values(QUANTILES));
    return html`<tr><td>${name}</td>${cells.map((value) => html`<td class="number">${format(value)}</td>`)}</tr>`;
  });
  const head = Object.keys(QUANTILES).map((name) => html`<th class="number">${name}</th>`);
  return section(
    'Spread of the successful tasks',
    html`<div class="scroll"><table><thead><tr><th></th>${head}</tr></thead><tbody>${rows}</tbody></table></div>`,
  );
}

const taskError = ({ errorMessage }: Task): Content =>
  errorMessage &&
  html`<details><summary>${shortened(errorMessage, ERROR_LETTERS)}</summary><pre>${errorMessage}</pre></details>`;

function taskTable(stage: Stage, query: URLSearchParams): Markup {
  const slow = new Set(slowTasks(stage).map(({ task }) => task));
  const status = (task: Task): Markup =>
    html`${badge(task.status)} ${slow.has(task) && tag('slow', 'slow')} ${task.speculative && tag('copy', 'retry')}`;
  return table<Task>(
    stage.tasks.toSorted((a, b) => a.index - b.index || a.attempt - b.attempt),
    [
      { title: 'Partition', value: (task) => task.index },
      {
        title: 'Attempt',
        value: (task) => task.attempt,
        show: ({ attempt }) => (attempt > 0 ? tag(`${attempt}`, 'retry') : 0),
      },
      { title: 'Status', value: (task) => task.status, show: status },
      { title: 'Executor', value: (task) => task.executorId },
      durationColumn('Sent after', (task) => Math.max(0, task.launchTime - stage.submissionTime)),
      durationColumn('Run time', runTime),
      optionalCountColumn('Records read', recordsRead),
      ...metricColumns((task: Task) => task),
      { title: 'Error', style: 'wide', value: (task) => task.errorMessage ?? '', show: taskError, optional: true },
    ],
    { id: 'tasks', query, ifEmpty: 'No task has started.' },
  );
}

export function stagePage(stage: Stage, context: PageContext): Page {
  const { snapshot, base, query } = context;
  const job = snapshot.jobs.find(({ stageIds }) => stageIds.includes(stage.stageId));
  const ifAny = (bytes: number): Content => bytes > 0 && formatBytes(bytes);
  const body = [
    heading(html`Stage ${stageNumber(stage)} <small>${shortened(stage.name, 100)}</small>`, stage.status),
    failure(stage.failureReason),
    figures({
      Duration: formatDuration(stage.duration),
      Tasks: taskProgress([stage]),
      Input: ifAny(stage.inputBytes),
      Output: ifAny(stage.outputBytes),
      'Shuffle read': ifAny(stage.shuffleReadBytes),
      'Shuffle write': ifAny(stage.shuffleWriteBytes),
      Spilled: ifAny(stage.diskBytesSpilled),
      'Part of': job && html`<a href="${jobLink(base, job.jobId)}">Job ${job.jobId}</a>`,
    }),
    slownessNotice(stage),
    taskTimeline([stage], context),
    spreadTable(stage),
    section('Tasks', taskTable(stage, query)),
    stageDag([stage], context),
  ];
  return { tab: 'Stages', title: `Stage ${stageNumber(stage)}`, body };
}

// Draws tasks against time, in a lane for each core, coloured so that slow ones, failures and retries stand out.
import { slowTasks } from '../status/skew.ts';
import type { Stage, Task } from '../status/snapshot.ts';
import { groupBy, mostOf } from '../status/tally.ts';
import { formatCount, formatDuration } from '../units.ts';
import { type Content, html, type Markup } from './html.ts';
import { stageLink } from './links.ts';
import { percent, section, shortened } from './widgets.ts';

const MOST_TASKS = 2000;
const MOST_TICKS = 8;
/** With more lanes than this, they are thin and have no labels. */
const ROOMY_LANES = 16;
/** The share of the time axis that a bar needs for its label. */
const LABEL_SHARE = 0.02;

const LEGEND = {
  done: 'succeeded',
  slow: 'over twice the median',
  failed: 'failed',
  retry: 'retry or speculative copy',
  running: 'running',
  killed: 'killed',
} as const;

interface Bar {
  readonly task: Task;
  readonly stage: Stage;
  readonly kind: keyof typeof LEGEND;
}

function kindOf(task: Task, isSlow: boolean): Bar['kind'] {
  if (task.status === 'FAILED') return 'failed';
  if (task.status === 'KILLED') return 'killed';
  if (task.attempt > 0 || task.speculative || task.stageAttemptId > 0) return 'retry';
  if (isSlow) return 'slow';
  return task.status === 'RUNNING' ? 'running' : 'done';
}

function barsOf(stage: Stage): Bar[] {
  const slow = new Set(slowTasks(stage));
  return stage.tasks.map((task) => ({ task, stage, kind: kindOf(task, slow.has(task)) }));
}

/** Of too many, those that stand out are kept, and an even sample of the rest. */
function thinned(bars: readonly Bar[]): Bar[] {
  const notable = bars.filter(({ kind }) => kind !== 'done').slice(0, MOST_TASKS / 2);
  const rest = bars.filter(({ kind }) => kind === 'done');
  const stride = Math.ceil(rest.length / (MOST_TASKS - notable.length));
  return [...notable, ...rest.filter((_, at) => at % stride === 0)];
}

const endOf = ({ task }: Bar): number => task.launchTime + task.duration;

function lanesOf(bars: readonly Bar[]): Bar[][] {
  const lanes: Bar[][] = [];
  for (const bar of bars.toSorted((a, b) => a.task.launchTime - b.task.launchTime || endOf(a) - endOf(b))) {
    const free = lanes.find((lane) => endOf(lane[lane.length - 1]) <= bar.task.launchTime);
    if (free === undefined) lanes.push([bar]);
    else free.push(bar);
  }
  return lanes;
}

/** Round times from 0 up to `span`. */
function ticksOf(span: number): number[] {
  const unit = span > 3 * 3_600_000 ? 3_600_000 : span > 180_000 ? 60_000 : 1;
  const magnitude = unit * 10 ** Math.max(0, Math.floor(Math.log10(span / unit / MOST_TICKS)));
  const step = magnitude * ([1, 2, 5].find((factor) => span / (factor * magnitude) <= MOST_TICKS) ?? 10);
  return Array.from({ length: Math.ceil((0.96 * span) / step) }, (_, at) => at * step);
}

function describe({ task, kind }: Bar): string {
  const records = task.inputRecords + task.shuffleReadRecords;
  return [
    `Stage ${task.stageId}, partition ${task.index}, attempt ${task.attempt}: ${LEGEND[kind]}`,
    `${formatDuration(task.duration)}${records > 0 ? `, ${formatCount(records)} records read` : ''}`,
    ...(task.errorMessage === undefined ? [] : [shortened(task.errorMessage)]),
  ].join('\n');
}

export function taskTimeline(stages: readonly Stage[], base: string): Content {
  const all = stages.flatMap(barsOf);
  if (all.length === 0) return undefined;
  const bars = thinned(all);
  const start = -mostOf(all, ({ task }) => -task.launchTime, -Infinity);
  const span = Math.max(1, mostOf(all, endOf) - start);
  const ticks = ticksOf(span);
  const executors = [...groupBy(bars, ({ task }) => task.executorId)]
    .sort(([a], [b]) => Number(a) - Number(b))
    .map(([id, own]) => ({ id, host: own[0].task.host, lanes: lanesOf(own) }));
  const isRoomy = executors.flatMap(({ lanes }) => lanes).length <= ROOMY_LANES;

  const drawBar = (bar: Bar): Markup => {
    const { launchTime, duration, index, stageId } = bar.task;
    const text = stages.length > 1 ? `${stageId}.${index}` : `${index}`;
    const label = isRoomy && duration / span > (LABEL_SHARE * (text.length + 1)) / 2.5 && text;
    return html`<a class="task ${bar.kind}" href="${stageLink(base, bar.stage)}#tasks" title="${describe(bar)}"
      style="left: ${percent(launchTime - start, span)}; width: ${percent(duration, span)}">${label}</a>`;
  };
  const rows = executors.map(
    ({ id, host, lanes }) => html`<div class="executor">
      <div class="who"><b>Executor ${id}</b> ${host}</div>
      <div class="lanes">${lanes.map((lane) => html`<div class="lane">${lane.map(drawBar)}</div>`)}</div>
    </div>`,
  );
  const axis = ticks.map((tick) => html`<span style="left: ${percent(tick, span)}">${formatDuration(tick)}</span>`);
  const legend = Object.entries(LEGEND)
    .filter(([kind]) => bars.some((bar) => bar.kind === kind))
    .map(([kind, text]) => html`<span class="key"><i class="task ${kind}"></i>${text}</span>`);

  return section(
    'Task timeline',
    html`<div class="timeline ${!isRoomy && 'dense'}"><div class="axis">${axis}</div>${rows}</div>`,
    html`${bars.length < all.length && `${formatCount(bars.length)} of ${formatCount(all.length)} tasks`}${legend}`,
  );
}

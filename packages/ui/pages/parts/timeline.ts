// Draws tasks against time, in a lane for each core, coloured so that slow ones, failures and retries stand out.
import { recordsRead, slowTasks } from '../../status/skew.ts';
import type { Stage, Task } from '../../status/snapshot.ts';
import { groupBy, mostOf } from '../../status/tally.ts';
import { formatCount, formatDuration } from '../../units.ts';
import { type Content, html, type Markup } from './html.ts';
import type { PageContext } from './layout.ts';
import { stageLink } from './links.ts';
import { percent, section, shortened } from './widgets.ts';

const MOST_TASKS = 2000;
const MOST_TICKS = 8;
/** With more lanes than this, they are thin and have no labels. */
const ROOMY_LANES = 16;
/** The share of the time axis that a letter of a bar's label needs. */
const LETTER_SHARE = 0.008;

const LEGEND = {
  done: 'succeeded',
  slow: 'far slower than the median',
  failed: 'failed',
  retry: 'retry or speculative copy',
  running: 'running',
  killed: 'killed',
} as const;

interface Bar {
  readonly task: Task;
  readonly stage: Stage;
  readonly kind: keyof typeof LEGEND;
  readonly start: number;
  readonly end: number;
}

function kindOf(task: Task, isSlow: boolean): Bar['kind'] {
  if (task.status === 'FAILED') return 'failed';
  if (task.status === 'KILLED') return 'killed';
  if (task.attempt > 0 || task.speculative || task.stageAttemptId > 0) return 'retry';
  if (isSlow) return 'slow';
  return task.status === 'RUNNING' ? 'running' : 'done';
}

/** A bar is the task's time on its thread. One that was lost with its executor has reported none. */
function barsOf(stage: Stage): Bar[] {
  const slow = new Set(slowTasks(stage).map(({ task }) => task));
  return stage.tasks.map((task) => {
    const end = task.launchTime + task.duration;
    const start = task.executorRunTime > 0 ? Math.max(task.launchTime, end - task.executorRunTime) : task.launchTime;
    return { task, stage, kind: kindOf(task, slow.has(task)), start, end };
  });
}

/** Of too many, those that stand out are kept, and an even sample of the rest. */
function thinned(bars: readonly Bar[]): Bar[] {
  const notable = bars.filter(({ kind }) => kind !== 'done').slice(0, MOST_TASKS / 2);
  const rest = bars.filter(({ kind }) => kind === 'done');
  const stride = Math.ceil(rest.length / (MOST_TASKS - notable.length));
  return [...notable, ...rest.filter((_, at) => at % stride === 0)];
}

/** The driver hears of a task's end a little late, so a bar may seem to overlap the one before it, and is trimmed. */
function lanesOf(bars: readonly Bar[], cores: number): Bar[][] {
  const lanes: Bar[][] = [];
  const endOf = (lane: readonly Bar[]): number => lane[lane.length - 1].end;
  for (const bar of bars.toSorted((a, b) => a.start - b.start)) {
    const [soonest] = lanes.toSorted((a, b) => endOf(a) - endOf(b));
    if (soonest === undefined || (endOf(soonest) > bar.start && lanes.length < cores)) lanes.push([bar]);
    else soonest.push({ ...bar, start: Math.min(bar.end, Math.max(bar.start, endOf(soonest))) });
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
  const records = recordsRead(task);
  return [
    `Stage ${task.stageId}, partition ${task.index}, attempt ${task.attempt}: ${LEGEND[kind]}`,
    `${formatDuration(task.executorRunTime || task.duration)}${records > 0 ? `, ${formatCount(records)} records read` : ''}`,
    ...(task.errorMessage === undefined ? [] : [shortened(task.errorMessage)]),
  ].join('\n');
}

export function taskTimeline(stages: readonly Stage[], { base, snapshot }: PageContext): Content {
  const all = stages.flatMap(barsOf);
  if (all.length === 0) return undefined;
  const bars = thinned(all);
  const start = -mostOf(all, ({ task }) => -task.launchTime, -Infinity);
  const span = Math.max(1, mostOf(all, (bar) => bar.end) - start);
  const ticks = ticksOf(span);
  const cores = new Map(snapshot.executors.map((executor) => [executor.id, executor.cores]));
  const executors = [...groupBy(bars, ({ task }) => task.executorId)]
    .sort(([a], [b]) => Number(a) - Number(b))
    .map(([id, own]) => ({ id, host: own[0].task.host, lanes: lanesOf(own, cores.get(id) ?? Infinity) }));
  const isRoomy = executors.flatMap(({ lanes }) => lanes).length <= ROOMY_LANES;

  const drawBar = (bar: Bar): Markup => {
    const [{ index, stageId }, duration] = [bar.task, bar.end - bar.start];
    const text = stages.length > 1 ? `${stageId}.${index}` : `${index}`;
    const label = isRoomy && duration / span > LETTER_SHARE * (text.length + 1) && text;
    return html`<a class="task ${bar.kind}" href="${stageLink(base, bar.stage)}#tasks" title="${describe(bar)}"
      style="left: ${percent(bar.start - start, span)}; width: ${percent(duration, span)}">${label}</a>`;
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

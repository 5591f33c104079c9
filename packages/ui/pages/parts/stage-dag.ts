// Draws stages as boxes of their operators, joined by their shuffles and broadcasts.
import type { Stage } from '../../status/snapshot.ts';
import { mostOf } from '../../status/tally.ts';
import { formatBytes, formatCount, formatDuration } from '../../units.ts';
import { type DagNode, GAP, layOutDag, type Place } from './dag-layout.ts';
import { type Content, html, type Markup } from './html.ts';
import type { PageContext } from './layout.ts';
import { stageLink } from './links.ts';
import { section, shortened, toneOf, withShortPaths } from './widgets.ts';

const MOST_STAGES = 60;
const MOST_STEPS = 7;
const STEP_LETTERS = 24;
const BOX_WIDTH = 176;
const COLUMN_WIDTH = BOX_WIDTH + 84;
const HEAD_HEIGHT = 48;
const STEP_HEIGHT = 24;
const PADDING = 8;
/** A graph that is too wide shrinks to this share of its size, and then scrolls. */
const LEAST_SCALE = 0.7;

/** By stage id, the stages whose results it is sent. */
type Broadcasts = ReadonlyMap<number, ReadonlySet<number>>;

interface Step {
  readonly text: string;
  readonly isCached: boolean;
}

interface Box extends DagNode {
  readonly stage: Stage;
  readonly steps: readonly Step[];
  /** It ran for an earlier job, and its output was used again. */
  readonly isEarlier: boolean;
}

/** A source's RDD, such as `scan csv …`, is followed by an operator of the same name. */
const repeats = (text: string, previous = ''): boolean =>
  [previous, previous.split(' ')[0]].some((name) => name.toLowerCase() === text.toLowerCase()) && !/^[a-z]/.test(text);

/** A SQL pipeline is one RDD, labelled with all its operators. Reading a shuffle is left to the arrows. */
function stepsOf({ rdds }: Stage): Step[] {
  const steps = rdds
    .flatMap(({ label, name, storageLevel }) =>
      (name === undefined ? label.split(' > ') : [name]).map((text) => ({
        text,
        isCached: storageLevel !== undefined,
      })),
    )
    .filter(({ text, isCached }) => isCached || (text !== '' && text !== 'ShuffledRDD'))
    .filter(({ text, isCached }, at, all) => isCached || !repeats(text, all[at - 1]?.text));
  if (steps.length <= MOST_STEPS) return steps;
  const ends = (MOST_STEPS - 1) / 2;
  return [
    ...steps.slice(0, ends),
    { text: `… ${steps.length - 2 * ends} more`, isCached: false },
    ...steps.slice(-ends),
  ];
}

/** The given stages and those before them, nearest first, each at its latest attempt. */
function boxesOf(own: readonly Stage[], all: readonly Stage[], broadcasts: Broadcasts): Box[] {
  const latest = new Map(all.map((stage) => [stage.stageId, stage]));
  const ownIds = new Set(own.map(({ stageId }) => stageId));
  const ids = new Set([...ownIds].slice(-MOST_STAGES));
  for (const id of ids) {
    for (const parent of latest.get(id)?.parentIds ?? []) if (ids.size < MOST_STAGES) ids.add(parent);
  }
  return [...ids]
    .flatMap((id) => latest.get(id) ?? [])
    .map((stage) => {
      const [id, steps] = [stage.stageId, stepsOf(stage)];
      const height = HEAD_HEIGHT + steps.length * STEP_HEIGHT + PADDING - 4;
      return {
        id,
        parentIds: [...stage.parentIds, ...(broadcasts.get(id) ?? [])],
        height,
        stage,
        steps,
        isEarlier: !ownIds.has(id),
      };
    });
}

function drawStep({ text, isCached }: Step, at: number): Markup {
  return html`<g class="step ${isCached && 'cached'}" transform="translate(${PADDING} ${HEAD_HEIGHT + at * STEP_HEIGHT})">
    <title>${text}${isCached && ' (cached)'}</title>
    <rect width="${BOX_WIDTH - 2 * PADDING}" height="${STEP_HEIGHT - 4}" rx="4"/>
    <text x="8" y="14">${shortened(withShortPaths(text).replace(/^scan \w+ …\//, 'scan '), STEP_LETTERS)}</text>
  </g>`;
}

function drawBox({ stage, steps, height, isEarlier }: Box, { column, top }: Place, base: string): Markup {
  const { stageId, numTasks, numFailedTasks, duration, status } = stage;
  const failures = numFailedTasks > 0 && html`<tspan class="failures">, ${formatCount(numFailedTasks)} failed</tspan>`;
  return html`<a href="${stageLink(base, stage)}">
    <g class="stage ${isEarlier ? 'earlier' : toneOf(status)}" transform="translate(${column * COLUMN_WIDTH} ${top})">
      <rect class="box" width="${BOX_WIDTH}" height="${height}" rx="8"/>
      <circle cx="16" cy="17" r="4"/>
      <text class="name" x="26" y="21">Stage ${stageId}</text>
      <text class="note" x="${BOX_WIDTH - 12}" y="21" text-anchor="end">${isEarlier ? 'ran earlier' : formatDuration(duration)}</text>
      <text class="note" x="12" y="38">${formatCount(numTasks)} ${numTasks === 1 ? 'task' : 'tasks'}${failures}</text>
      ${steps.map(drawStep)}
    </g>
  </a>`;
}

/** An edge that skips columns runs along the gap above its writer's row, so as not to pass behind their boxes. */
function route(from: Place, to: Place): string {
  const turnBefore = (column: number, fromY: number, toY: number): string => {
    const x = column * COLUMN_WIDTH - 26;
    return `H${x - 4} C${x + 10} ${fromY} ${x} ${toY} ${x + 14} ${toY}`;
  };
  const [startY, endY, gapY] = [from.top + HEAD_HEIGHT / 2, to.top + HEAD_HEIGHT / 2, from.top - GAP / 2];
  const turns =
    to.column > from.column + 1
      ? `${turnBefore(from.column + 1, startY, gapY)} ${turnBefore(to.column, gapY, endY)}`
      : turnBefore(to.column, startY, endY);
  return `M${from.column * COLUMN_WIDTH + BOX_WIDTH} ${startY} ${turns} H${to.column * COLUMN_WIDTH - 2}`;
}

function drawEdge(writer: Stage, reader: Stage, from: Place, to: Place): Markup {
  const isShuffle = reader.parentIds.includes(writer.stageId);
  return html`<g class="edge ${isShuffle ? 'shuffle' : 'broadcast'}">
    <path d="${route(from, to)}" marker-end="url(#arrow)"/>
    <text x="${from.column * COLUMN_WIDTH + BOX_WIDTH + 5}" y="${from.top + HEAD_HEIGHT / 2 - 6}">
      ${isShuffle ? formatBytes(writer.shuffleWriteBytes) : 'broadcast'}
    </text>
  </g>`;
}

export function stageDag(
  stages: readonly Stage[],
  { snapshot, base }: PageContext,
  broadcasts: Broadcasts = new Map(),
): Content {
  const boxes = boxesOf(stages, snapshot.stages, broadcasts);
  if (boxes.length === 0) return undefined;
  const places = layOutDag(boxes);
  const placeOf = ({ id }: Box): Place => places.get(id) as Place;
  const width = mostOf(boxes, (box) => placeOf(box).column * COLUMN_WIDTH + BOX_WIDTH) + 4;
  const height = mostOf(boxes, (box) => placeOf(box).top + box.height) + GAP;
  const edges = boxes.flatMap((reader) =>
    boxes
      .filter(({ id }) => reader.parentIds.includes(id))
      .map((writer) => drawEdge(writer.stage, reader.stage, placeOf(writer), placeOf(reader))),
  );

  const drawing = html`<div class="scroll padded">
    <svg class="dag" width="${width}" viewBox="-2 ${2 - GAP} ${width} ${height}"
      style="min-width: ${width * LEAST_SCALE}px" aria-label="The graph of stages">
      <marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto">
        <path d="M0 0 L8 4 L0 8 Z"/>
      </marker>
      ${edges}${boxes.map((box) => drawBox(box, placeOf(box), base))}
    </svg>
  </div>`;
  const limit = boxes.length === MOST_STAGES && `Only the last ${MOST_STAGES} stages are drawn. `;
  return section('Stage graph', drawing, html`${limit}${edges.length > 0 && 'A solid arrow is a shuffle.'}`);
}

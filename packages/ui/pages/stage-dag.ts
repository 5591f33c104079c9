// Draws stages as boxes of their operators, joined by their shuffles.
import type { Stage } from '../status/snapshot.ts';
import { mostOf } from '../status/tally.ts';
import { formatBytes, formatCount, formatDuration } from '../units.ts';
import { type DagNode, layOutDag, type Place } from './dag-layout.ts';
import { type Content, html, type Markup } from './html.ts';
import type { PageContext } from './layout.ts';
import { stageLink } from './links.ts';
import { section, shortened, toneOf, withShortPaths } from './widgets.ts';

const MOST_STAGES = 60;
const MOST_STEPS = 7;
const STEP_LETTERS = 27;
const BOX_WIDTH = 216;
const COLUMN_WIDTH = BOX_WIDTH + 84;
const HEAD_HEIGHT = 48;
const STEP_HEIGHT = 24;
const PADDING = 8;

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
function boxesOf(own: readonly Stage[], all: readonly Stage[]): Box[] {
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
      return { id, parentIds: stage.parentIds, height, stage, steps, isEarlier: !ownIds.has(id) };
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

function drawShuffle(writer: Stage, from: Place, to: Place): Markup {
  const [x1, y1] = [from.column * COLUMN_WIDTH + BOX_WIDTH, from.top + HEAD_HEIGHT / 2];
  const [x2, y2] = [to.column * COLUMN_WIDTH - 2, to.top + HEAD_HEIGHT / 2];
  const bend = x2 - 24;
  return html`<g class="shuffle">
    <path d="M${x1} ${y1} H${bend - 12} C${bend + 4} ${y1} ${bend - 8} ${y2} ${bend + 10} ${y2} H${x2}" marker-end="url(#arrow)"/>
    <text x="${x1 + 5}" y="${y1 - 6}">${formatBytes(writer.shuffleWriteBytes)}</text>
  </g>`;
}

export function stageDag(stages: readonly Stage[], { snapshot, base }: PageContext): Content {
  const boxes = boxesOf(stages, snapshot.stages);
  if (boxes.length === 0) return undefined;
  const places = layOutDag(boxes);
  const placeOf = ({ id }: Box): Place => places.get(id) as Place;
  const width = mostOf(boxes, (box) => placeOf(box).column * COLUMN_WIDTH + BOX_WIDTH) + 4;
  const height = mostOf(boxes, (box) => placeOf(box).top + box.height) + 4;
  const shuffles = boxes.flatMap((reader) =>
    boxes
      .filter(({ id }) => reader.parentIds.includes(id))
      .map((writer) => drawShuffle(writer.stage, placeOf(writer), placeOf(reader))),
  );

  const drawing = html`<div class="scroll padded">
    <svg class="dag" width="${width}" height="${height}" viewBox="-2 -2 ${width} ${height}" aria-label="The graph of stages">
      <marker id="arrow" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto">
        <path d="M0 0 L8 4 L0 8 Z"/>
      </marker>
      ${shuffles}${boxes.map((box) => drawBox(box, placeOf(box), base))}
    </svg>
  </div>`;
  const limit = boxes.length === MOST_STAGES && `Only the last ${MOST_STAGES} stages are drawn. `;
  return section('Stage graph', drawing, html`${limit}${shuffles.length > 0 && 'An arrow is a shuffle.'}`);
}

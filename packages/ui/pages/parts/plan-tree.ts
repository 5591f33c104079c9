// Draws a query's plan as a tree, with the rows and the time of each operator.
import type { OperatorReport } from '../../../../sql/planner/query-report.ts';
import { mostOf, sumOf } from '../../status/tally.ts';
import { formatCount, formatDuration } from '../../units.ts';
import { type Content, html, type Markup } from './html.ts';
import { meter, nothing, section, shortened, withShortPaths } from './widgets.ts';

const DETAIL_LETTERS = 80;
/** An operator with this share of the query's time is marked. */
const HOT_SHARE = 0.25;

/** The line that passes a row at one level of the tree. */
type Guide = 'through' | 'branch' | 'last' | 'blank';

interface PlanRow {
  readonly operator: OperatorReport;
  readonly stage: Content;
  readonly guides: readonly Guide[];
  readonly isRoot: boolean;
  /** Whether the next row is its only input. */
  readonly continues: boolean;
  readonly isReused: boolean;
}

/** An only input is drawn straight below its reader, so the tree is indented at joins and unions alone. */
function rowsOf(operators: readonly OperatorReport[], stages: readonly Content[]): PlanRow[] {
  const rows: PlanRow[] = [];
  const drawn = new Set<number>();
  const pending = [{ place: 0, guides: [] as Guide[] }];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const { place, guides } = next;
    const isReused = drawn.has(place);
    const children = isReused ? [] : operators[place].children;
    drawn.add(place);
    rows.push({
      operator: operators[place],
      stage: stages[place],
      guides,
      isRoot: place === 0,
      continues: children.length > 0,
      isReused,
    });

    const below = guides.map((guide): Guide => (guide === 'branch' ? 'through' : guide === 'last' ? 'blank' : guide));
    for (const [at, child] of children.toReversed().entries()) {
      pending.push({ place: child, guides: children.length === 1 ? below : [...below, at === 0 ? 'last' : 'branch'] });
    }
  }
  return rows;
}

function drawDetail(detail: string): Content {
  const summary = shortened(withShortPaths(detail), DETAIL_LETTERS);
  if (summary === detail) return html`<code>${detail}</code>`;
  return html`<details><summary><code>${summary}</code></summary><code>${detail}</code></details>`;
}

function drawRow(
  { operator, stage, guides, isRoot, continues, isReused }: PlanRow,
  longest: number,
  total: number,
): Markup {
  const { name, detail, rows, time = 0 } = operator;
  const isMeasured = rows !== undefined && !isReused;
  const opensBranch = ['branch', 'last'].includes(guides.at(-1) ?? '');
  const joints = [opensBranch ? 'left' : !isRoot && 'up', continues && 'down'].filter(Boolean).join(' ');
  return html`<div class="operator">
    <div class="tree">
      ${guides.map((guide) => html`<i class="guide ${guide}"></i>`)}
      <i class="joint ${joints} ${name.includes('Exchange') && 'exchange'}"></i>
      <div class="words"><b>${name}</b> ${isReused ? html`<code>reused from above</code>` : drawDetail(detail)}</div>
    </div>
    <div class="number">${stage}</div>
    <div class="number">${isMeasured && formatCount(rows)}</div>
    <div>${isMeasured && meter(time, longest, formatDuration(time), time > HOT_SHARE * total ? 'slow' : 'busy')}</div>
  </div>`;
}

/** `stages` has a link to the stage of each operator. */
export function planTree(
  operators: readonly OperatorReport[],
  stages: readonly Content[],
  isComplete: boolean,
): Markup {
  if (operators.length === 0) return section('Plan', nothing('No part of the plan is known.'));
  const timeOf = ({ time = 0 }: OperatorReport): number => time;
  const [longest, total] = [mostOf(operators, timeOf), sumOf(operators, timeOf)];
  return section(
    'Plan',
    html`<div class="plan">
      <div class="operator head">
        <div>Operator</div><div class="number">Stage</div><div class="number">Rows out</div><div>Time, over all tasks</div>
      </div>
      ${rowsOf(operators, stages).map((row) => drawRow(row, longest, total))}
    </div>`,
    isComplete
      ? 'Rows flow upward.'
      : 'As far as it was planned: later operators are chosen when earlier stages have run.',
  );
}

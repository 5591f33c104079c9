// What the ways around testing every pair have in common. Each lists at least the pairs that can match, and the
// join's whole condition is still tested on those.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { Batch } from '../../columnar/batch.ts';
import { batchesOfTable, type Table, TableBuilder } from '../../columnar/table.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import { Projector } from '../codegen/projector.ts';
import type { Selector } from '../codegen/selector.ts';
import { INDEX_BYTES_PER_ROW } from './index/join-index.ts';
import type { Lister } from './index/run-lister.ts';
import type { JoinStep } from './join-step.ts';

/** With fewer build rows for each probe row, it is quicker to test them all. */
export const MIN_ROWS_TO_SEARCH = 32;

/** The terms themselves, the values made of them and the levels of a tree. */
const BYTES_PER_TERM = 32;

/** About what a thread's indexes for a shortcut take for each build row. */
export function shortcutBytesPerRow(shortcut: JoinStep['shortcut']): number {
  if (shortcut === undefined) return 0;
  if (shortcut.kind === 'range') return BYTES_PER_TERM * shortcut.bounds.length;
  return (INDEX_BYTES_PER_ROW + BYTES_PER_TERM) * shortcut.alternatives.length;
}

export interface Search {
  /** The probe rows that have pairs to list. */
  readonly open: Batch;
  readonly lister: Lister;
  /** Drops the pairs that an earlier search of the batch has listed. */
  readonly isNew?: Selector;
}

export interface Shortcut {
  /** Gives nothing if every pair is to be tested. `matches` are those of the probe of the join's keys. */
  searches(hits: Batch, matches: Int32Array): readonly Search[] | undefined;
}

/** Gives nothing if a term fails for some row. The condition may guard against that, so it alone raises errors. */
export function computeTerms(projector: Projector, batch: Batch): Batch | undefined {
  try {
    const terms = projector.project(batch);
    for (let ordinal = 0; ordinal < terms.columns.length; ordinal++) terms.vector(ordinal);
    return terms;
  } catch (error) {
    if (error instanceof SparkError) return undefined;
    throw error;
  }
}

export function tableOfTerms(exprs: readonly Expr[], columns: readonly Attribute[], table: Table): Table | undefined {
  const projector = new Projector(exprs, columns, 0);
  const builder = new TableBuilder(exprs.map(({ type }) => type));
  builder.reserve(table.rowCount);
  for (const batch of batchesOfTable(table)) {
    const terms = computeTerms(projector, batch);
    if (terms === undefined) return undefined;
    builder.append(terms);
  }
  return builder.table();
}

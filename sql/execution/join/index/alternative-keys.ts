// Joins on `a = b OR c = d` with one index for each alternative.
import type { Batch } from '../../../columnar/batch.ts';
import type { Table } from '../../../columnar/table.ts';
import { ascending } from '../../../columnar/typed-arrays.ts';
import { anyOf, not, nullSafeEqual, TRUE } from '../../../plan/build-expression.ts';
import { Projector } from '../../codegen/projector.ts';
import { Selector } from '../../codegen/selector.ts';
import type { Alternative, BuildSide, JoinStep } from '../join-step.ts';
import { computeTerms, type Search, type Shortcut, tableOfTerms } from '../shortcut.ts';
import { buildIndex, IndexProbe, type JoinIndex, type JoinKey } from './join-index.ts';
import { type Lister, RunLister } from './run-lister.ts';

interface Indexed {
  readonly index: JoinIndex;
  /** The index's own, or a run of one for each row. */
  readonly runs: Int32Array;
}

/** By the join's own index, so that the tasks of a thread share them. Null if a key could not be computed. */
const known = new WeakMap<JoinIndex, readonly Indexed[] | null>();

const keysOf = ({ build, nullSafe }: Alternative): JoinKey[] =>
  build.map(({ type }, ordinal) => ({ ordinal, type, nullSafe: nullSafe[ordinal] }));

function indexAll(alternatives: readonly Alternative[], step: JoinStep, table: Table): Indexed[] | null {
  const indexed: Indexed[] = [];
  for (const alternative of alternatives) {
    const keys = tableOfTerms(alternative.build, step.build, table);
    if (keys === undefined) return null;
    // Shared, since the index outlives this task and its scratch memory.
    const index = buildIndex(keys, keysOf(alternative), true);
    indexed.push({ index, runs: index.runs ?? ascending(table.rowCount).map((row) => ~row) });
  }
  return indexed;
}

interface Finder {
  readonly keys: Projector;
  readonly probe: IndexProbe;
  readonly lister: Lister;
  readonly isNew: Selector | undefined;
}

export function alternativeKeys(
  alternatives: readonly Alternative[],
  step: JoinStep,
  side: BuildSide,
): Shortcut | undefined {
  if (!known.has(side.index)) known.set(side.index, indexAll(alternatives, step, side.table));
  const finders = known.get(side.index)?.map(({ index, runs }, at): Finder => {
    const probe = new IndexProbe(index, keysOf(alternatives[at]));
    const earlier = alternatives.slice(0, at).map(({ test }) => test);
    const isNew = not(nullSafeEqual(anyOf(earlier), TRUE));
    return {
      keys: new Projector(alternatives[at].probe, step.probe, 0),
      probe,
      lister: new RunLister(probe.matches, runs),
      isNew: at === 0 ? undefined : new Selector(isNew, [...step.probe, ...step.build], 0),
    };
  });
  return finders && { searches: (hits) => searchesOf(finders, hits) };
}

function searchesOf(finders: readonly Finder[], hits: Batch): Search[] | undefined {
  const searches: Search[] = [];
  for (const { keys, probe, lister, isNew } of finders) {
    const terms = computeTerms(keys, hits);
    if (terms === undefined) return undefined;
    searches.push({ open: probe.probe(terms), lister, isNew });
  }
  return searches;
}

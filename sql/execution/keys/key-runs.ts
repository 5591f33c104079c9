// Finds the groups of rows that come sorted by their key: only the first row of each run is looked up.
import { BATCH_ROWS } from '../../columnar/batch.ts';
import { compile, KEEP_ROW, perArrayKind, rowLoop } from '../../columnar/compile.ts';
import { allocate, type StoredArray } from '../../columnar/typed-arrays.ts';
import { insertKeys, type KeyTableData } from './key-table.ts';

type FindStarts = (
  words: StoredArray,
  rows: Int32Array,
  count: number,
  runOfRow: Int32Array,
  target: Int32Array,
) => number;

const findStarts = perArrayKind<FindStarts>(
  (kind) => `function findRunsIn${kind}(words, rows, count, runOfRow, target) {
    let kept = 0, previous = NaN;
    ${rowLoop(8, 'const word$ = words[row$], keep$ = +(word$ !== previous);\nprevious = word$;', `${KEEP_ROW}\nrunOfRow[at + $] = kept - 1;`)}
    return kept;
  }`,
);

type Spread = (rows: Int32Array, count: number, runOfRow: Int32Array, starts: Int32Array, ids: Int32Array) => void;

const SPREAD_CODE = `function spreadIds(rows, count, runOfRow, starts, ids) {
  ${rowLoop(8, 'const id$ = ids[starts[runOfRow[at + $]]];', 'ids[row$] = id$;')}
}`;

export class KeyRuns {
  private readonly starts = allocate(Int32Array, BATCH_ROWS);
  private readonly runOfRow = allocate(Int32Array, BATCH_ROWS);

  /** Does what `insertKeys` does for a key of one word. Gives the number of runs. */
  insert(table: KeyTableData, words: StoredArray, rows: Int32Array, count: number, ids: Int32Array): number {
    const { starts, runOfRow } = this;
    const runs = findStarts(words)(words, rows, count, runOfRow, starts);
    insertKeys(table, [words], starts, runs, ids);
    compile<Spread>(SPREAD_CODE)(rows, count, runOfRow, starts, ids);
    return runs;
  }
}

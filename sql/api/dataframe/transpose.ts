// Swaps the rows and the columns of a small frame, on the driver.

import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { STRING } from '../../columnar/data-type.ts';
import { asRows } from '../../columnar/rows.ts';
import type { Value } from '../../columnar/values/value.ts';
import { columnNode, operatorNode } from '../../plan/unresolved/build.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { TRANSPOSE_MAX_VALUES } from '../../session/settings.ts';
import { ordinalsOf, sessionNameKey } from '../../sources/column-names.ts';
import type { SessionRuntime } from '../state/runtime.ts';
import { limited } from './actions/actions.ts';

export function transposePlan(
  runtime: SessionRuntime,
  source: UnresolvedPlan,
  indexName: string | undefined,
): UnresolvedPlan {
  return runtime.defer('transpose', async (request) => {
    const { backend } = runtime;
    const fields = await backend.schema(source, request);
    const [indexAt] =
      indexName === undefined ? [0] : ordinalsOf([indexName], fields, 'index', sessionNameKey(request.settings));
    const names = fields.map((_, at) => `c${at}`);
    const index = columnNode(names[indexAt]);

    const present: UnresolvedPlan = {
      kind: 'filter',
      child: { kind: 'toDF', child: source, names },
      condition: operatorNode('isnotnull', [index]),
    };
    const sorted: UnresolvedPlan = {
      kind: 'sort',
      child: present,
      keys: [{ expr: index, ascending: true, nullsFirst: true }],
      global: true,
    };
    // An array brings the other columns to one type.
    const cells = operatorNode(
      'array',
      names.toSpliced(indexAt, 1).map((name) => columnNode(name)),
    );
    const most = TRANSPOSE_MAX_VALUES.get(request.settings);
    const columns = [{ kind: 'cast', expr: index, type: STRING, try: false } as const, cells];
    const { schema, rows } = asRows(
      await backend.collect({ kind: 'project', child: limited(sorted, most + 1), columns }, request),
    );
    if (rows.length > most) {
      throw new SparkError(
        'TRANSPOSE_EXCEED_ROW_LIMIT',
        `There are over ${most} rows to make into columns. Filter them, or raise ${TRANSPOSE_MAX_VALUES.key}.`,
      );
    }

    const type = schema[1].type.kind === 'array' ? schema[1].type.element : STRING;
    return backend.fromRows({
      schema: [
        { name: 'key', type: STRING, nullable: false },
        ...rows.map(([name]) => ({ name: name as string, type, nullable: true })),
      ],
      rows: fields.toSpliced(indexAt, 1).map(({ name }, at) => [name, ...rows.map((row) => (row[1] as Value[])[at])]),
    });
  });
}

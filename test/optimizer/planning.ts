// Plans SQL over tables that have statistics but no rows, and checks what the planner relies on.
import assert from 'node:assert/strict';
import { analyze } from '../../sql/analyzer/analyze.ts';
import type { StructType } from '../../sql/columnar/data-type.ts';
import { optimize } from '../../sql/optimizer/optimize.ts';
import { parseDataType, parseQuery } from '../../sql/parser/parse.ts';
import type { LogicalPlan } from '../../sql/plan/logical-plan.ts';
import type { ColumnStatistics, Relation } from '../../sql/plan/relation.ts';
import { inputsOf, visitEverywhere } from '../../sql/plan/walk/traverse.ts';
import { referencedAttributes, subqueriesOf } from '../../sql/plan/walk/walk-expression.ts';
import { outputOf, planExprs } from '../../sql/plan/walk/walk-plan.ts';

export function table(
  name: string,
  ddl: string,
  rowCount: number,
  known: Record<string, ColumnStatistics> = {},
): Relation {
  const schema = (parseDataType(ddl) as StructType).fields;
  return {
    description: name,
    identity: name,
    schema,
    prunesNestedFields: true,
    isColumnar: true,
    statistics: { rowCount, bytes: rowCount * 10, columns: schema.map((field) => known[field.name]) },
    scan: () => Promise.reject(new Error('This table has no rows to read')),
  };
}

export function analyzed(sql: string, tables: readonly Relation[], settings = {}): Promise<LogicalPlan> {
  return analyze(parseQuery(sql), {
    settings,
    currentDatabase: 'default',
    parseType: parseDataType,
    findTable([name]) {
      const relation = tables.find(({ description }) => description === name);
      return relation && { relation, qualifier: [name] };
    },
    tableNames: () => tables.map(({ description }) => description),
    open: () => Promise.reject(new Error('Files cannot be opened here')),
    cached: () => undefined,
    userFunction: () => undefined,
  });
}

export function nodesOf(plan: LogicalPlan): LogicalPlan[] {
  const nodes: LogicalPlan[] = [];
  visitEverywhere(plan, (node) => nodes.push(node));
  return nodes;
}

function checkNode(node: LogicalPlan): void {
  assert.ok(node.kind !== 'hint' && node.kind !== 'setOperation', `a ${node.kind} is left`);
  assert.ok(node.kind !== 'join' || (!node.lateral && node.type !== 'right'), 'a lateral or right join is left');
  assert.ok(node.kind !== 'aggregate' || node.aggregates.every(({ expr }) => !expr.distinct), 'DISTINCT is left');
  assert.ok(
    planExprs(node)
      .flatMap(subqueriesOf)
      .every(({ form }) => form === 'scalar'),
    'IN or EXISTS is left',
  );

  const inputs = new Map(
    inputsOf(node)
      .flatMap(outputOf)
      .map((column) => [column.id, column]),
  );
  if (node.kind === 'join')
    assert.equal(inputs.size, inputsOf(node).flatMap(outputOf).length, 'a join has an id twice');
  for (const { id, name, nullable } of referencedAttributes(planExprs(node))) {
    assert.ok(inputs.has(id), `a ${node.kind} reads ${name}#${id}, which its input lacks`);
    assert.ok(nullable || !inputs.get(id)?.nullable, `a ${node.kind} takes ${name}#${id} to have no nulls`);
  }
  if (node.kind === 'union' || node.kind === 'shared') {
    const children = node.kind === 'union' ? node.children : [node.child];
    for (const child of children) assert.equal(outputOf(child).length, node.output.length);
  }
}

export async function optimized(sql: string, tables: readonly Relation[], settings = {}): Promise<LogicalPlan> {
  const before = await analyzed(sql, tables, settings);
  const after = optimize(before, settings);
  const ids = (plan: LogicalPlan) => outputOf(plan).map(({ id }) => id);
  assert.deepEqual(ids(after), ids(before));
  nodesOf(after).forEach(checkNode);
  return after;
}

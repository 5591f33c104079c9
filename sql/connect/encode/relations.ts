// Unresolved plans as the protocol's relations.
import { randomUUID } from 'node:crypto';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { backquoted, dottedSql, schemaSql } from '../../parser/sql-text.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type {
  JoinKind,
  LimitNode,
  Options,
  RepartitionNode,
  TableNode,
  UnresolvedPlan,
} from '../../plan/unresolved/plan.ts';
import type { Message } from '../messages/message.ts';
import { javaScriptRefusal, refusal, sqlOnlyRefusal } from '../refusals.ts';
import { type ServerSource, type SqlQuery, serverPlan, sourceOnServer } from '../server-plan.ts';
import { SessionNames } from '../session-names.ts';
import { aggregateMessage, pivotMessage } from './aggregates.ts';
import { ExpressionEncoder } from './expressions.ts';
import { localRowsMessage } from './local-rows.ts';
import { dropNullsMessage, fillNullsMessage, replaceValuesMessage } from './missing-values.ts';

type Relation = Message<'Relation'>;
type UnaryPlan = Exclude<Extract<UnresolvedPlan, { child: UnresolvedPlan }>, { kind: 'bound' }>;

const JOIN_TYPES: Record<JoinKind, number> = { inner: 1, full: 2, left: 3, right: 4, anti: 5, semi: 6, cross: 7 };
const SET_OPERATIONS = { intersect: 1, union: 2, except: 3 };
const MAX_COUNT = 2 ** 31 - 1;

export const pairsOf = (options: Options = {}): Message<'Pair'>[] =>
  Object.entries(options).map(([key, value]) => ({ key, value }));

function rowCountOf(expr: UnresolvedExpr): number {
  if (expr.kind !== 'literal') throw sqlOnlyRefusal('limit');
  if (Number(expr.value) <= MAX_COUNT) return Number(expr.value);
  throw new SparkError('INVALID_LIMIT_LIKE_EXPRESSION.DATA_TYPE', `A limit or an offset is at most ${MAX_COUNT}.`);
}

function limitMessage({ count, offset }: LimitNode, source: Relation): Relation {
  const child = offset === undefined ? source : { offset: { child: source, count: rowCountOf(offset) } };
  return count === undefined ? child : { limit: { child, count: rowCountOf(count) } };
}

function repartitionMessage(plan: RepartitionNode, child: Relation, exprs: ExpressionEncoder): Relation {
  const { distribution, partitions } = plan;
  if (!('keys' in distribution))
    return { repartition: { child, partitions, shuffle: distribution.kind === 'roundRobin' } };
  const keys =
    distribution.kind === 'hash'
      ? exprs.all(distribution.keys)
      : distribution.keys.map((order) => ({ sortOrder: exprs.order(order) }));
  return { repartitionBy: { child, keys, partitions } };
}

function unaryMessage(plan: UnaryPlan, child: Relation, exprs: ExpressionEncoder): Relation {
  switch (plan.kind) {
    case 'project':
      return { project: { child, columns: exprs.all(plan.columns) } };
    case 'filter':
      return { filter: { child, condition: exprs.one(plan.condition) } };
    case 'aggregate':
      return aggregateMessage(plan, child, exprs);
    case 'pivot':
      return pivotMessage(plan, child, exprs);
    case 'unpivot': {
      const { ids, groups, variableName, valueNames } = plan;
      if (ids === undefined || valueNames.length > 1 || !plan.includeNulls) throw sqlOnlyRefusal(plan.kind);
      const values = groups && { items: exprs.all(groups.flatMap((group) => group.columns)) };
      return { unpivot: { child, ids: exprs.all(ids), values, variableName, valueName: valueNames[0] } };
    }
    case 'distinct':
      if (plan.columns?.length === 0) return { limit: { child, count: 1 } };
      return { distinct: { child, columns: plan.columns, allColumns: plan.columns === undefined } };
    case 'sort':
      return { sort: { child, keys: plan.keys.map((order) => exprs.order(order)), global: plan.global } };
    case 'limit':
      return limitMessage(plan, child);
    case 'sample': {
      const { lower, upper, withReplacement, seed, split } = plan;
      return { sample: { child, lower, upper, withReplacement, seed, sortFirst: split } };
    }
    case 'repartition':
      return repartitionMessage(plan, child, exprs);
    case 'hint':
      return { hint: { child, name: plan.name, args: exprs.all(plan.args) } };
    case 'subqueryAlias':
      if (plan.name === undefined || plan.columns !== undefined) throw sqlOnlyRefusal('subquery');
      return { subqueryAlias: { child, name: plan.name } };
    case 'withColumns': {
      const columns = plan.columns.map(({ name, expr }) => ({ expr: exprs.one(expr), names: [name] }));
      return { withColumns: { child, columns } };
    }
    case 'drop':
      return { drop: { child, names: plan.names, columns: exprs.all(plan.columns) } };
    case 'rename':
      return { rename: { child, renames: plan.renames.map(([key, value]) => ({ key, value })) } };
    case 'toDF':
      return { toDF: { child, names: plan.names } };
    case 'fillNulls':
      return fillNullsMessage(plan, child);
    case 'dropNulls':
      return dropNullsMessage(plan, child);
    case 'replaceValues':
      return replaceValuesMessage(plan, child);
    case 'with':
    case 'qualify':
    case 'lateralView':
      throw sqlOnlyRefusal(plan.kind);
  }
}

export function sqlMessage({ text, parameters = [] }: SqlQuery): Relation {
  const exprs = new ExpressionEncoder();
  const sql =
    'get' in parameters
      ? { text, named: [...parameters].map(([name, value]) => ({ name, value: exprs.one(value) })) }
      : { text, positional: exprs.all(parameters) };
  if (exprs.subqueries.length > 0) throw refusal('A subquery as a parameter', 'Make it a temporary view.');
  return { sql };
}

export class RelationEncoder {
  constructor(
    /** What names mean on the server. */
    private readonly now: SessionNames,
    /** What they meant when the plan was made. */
    private readonly bound: SessionNames = now,
  ) {}

  async encode(plan: UnresolvedPlan): Promise<Relation> {
    const exprs = new ExpressionEncoder();
    const root = await this.node(plan, exprs);
    const references = await Promise.all(exprs.subqueries.map((subquery) => this.encode(subquery)));
    const relation = references.length === 0 ? root : { withRelations: { root, references } };
    if (plan.planId === undefined) return relation;
    // A node that changes nothing is its child, which must keep its own id.
    const own = relation.common === undefined ? relation : { project: { child: relation, columns: [{ star: {} }] } };
    return { ...own, common: { planId: plan.planId } };
  }

  private async node(plan: UnresolvedPlan, exprs: ExpressionEncoder): Promise<Relation> {
    switch (plan.kind) {
      case 'deferred': {
        const source = sourceOnServer(plan);
        return source === undefined ? this.encode(await plan.build()) : this.onServer(source);
      }
      case 'bound':
        if (!(plan.catalog instanceof SessionNames))
          throw refusal("A local session's table", 'Collect its rows first.');
        if (plan.child.kind !== 'table' && sourceOnServer(plan.child) === undefined)
          plan.catalog.requireUnchanged(plan.child, this.now);
        return new RelationEncoder(this.now, plan.catalog).encode(plan.child);
      case 'table':
        return this.table(plan);
      case 'read': {
        const { format, paths, options, schema } = plan;
        return { read: { files: { format, paths, options: pairsOf(options), schema: schema && schemaSql(schema) } } };
      }
      case 'tableFunction':
        return { tableFunction: { name: plan.call.name, args: exprs.all(plan.call.args) } };
      case 'localRows':
        return localRowsMessage(plan);
      case 'join': {
        if (plan.natural) throw sqlOnlyRefusal(plan.kind);
        const [left, right] = [await this.encode(plan.left), await this.encode(plan.right)];
        const join = { left, right, type: JOIN_TYPES[plan.type], condition: exprs.optional(plan.condition) };
        return plan.lateral ? { lateralJoin: join } : { join: { ...join, using: plan.using } };
      }
      case 'setOperation': {
        const [left, right] = [await this.encode(plan.left), await this.encode(plan.right)];
        const byName = plan.byName && { byName: true, allowMissingColumns: plan.byName.allowMissingColumns };
        return { setOperation: { left, right, operation: SET_OPERATIONS[plan.operation], all: plan.all, ...byName } };
      }
      case 'relation':
        throw javaScriptRefusal("A DataFrame of a local session's RDD or cache");
      case 'inlineTable':
        throw sqlOnlyRefusal('VALUES');
      default:
        return unaryMessage(plan, await this.encode(plan.child), exprs);
    }
  }

  private async table(plan: TableNode): Promise<Relation> {
    const [former] = this.bound.changedViews(plan, this.now);
    if (former !== undefined) return { subqueryAlias: { name: former.name, child: await this.encode(former.query) } };
    return { read: { table: { name: dottedSql(plan.name), options: pairsOf(plan.options) } } };
  }

  /**
   * A WITH clause hides the views that have changed behind what they were. The server makes a passing view of each
   * reference, so those must not have the names of real ones.
   */
  private async onServer(source: ServerSource): Promise<Relation> {
    if ('checkpointId' in source) return { checkpointed: { text: source.checkpointId } };
    const views = this.bound.changedViews(serverPlan(source), this.now);
    if (views.length === 0) return sqlMessage(source);

    const prefix = `former_${randomUUID().replaceAll('-', '')}_`;
    const tables = views.map(({ name }, at) => `${backquoted(name)} AS (TABLE ${prefix}${at})`);
    const text = `WITH ${tables.join(', ')} (${source.text.trimEnd().replace(/;+$/, '')}\n)`;
    const references = await Promise.all(
      views.map(async ({ query }, at) => ({ subqueryAlias: { name: prefix + at, child: await this.encode(query) } })),
    );
    return { withRelations: { root: sqlMessage({ ...source, text }), references } };
  }
}

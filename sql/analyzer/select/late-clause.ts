// Resolves expressions above a select list, and brings up the columns and aggregates that the list left behind.
import { internalError, SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { passThrough } from '../../plan/build-expression.ts';
import type { Attribute, Expr } from '../../plan/expression.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import type { ColumnNode, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import type { Environment } from '../environment.ts';
import { quoted, resultOrError } from '../errors.ts';
import { findIn } from '../expressions/columns.ts';
import { type Clause, contextOf, type ExprContext, type Resolved } from '../expressions/context.ts';
import { resolveExpr } from '../expressions/resolve-expression.ts';
import { attributesRead } from '../references.ts';
import { columnOf, type Scope } from '../scope.ts';
import type { Behind, ScopedPlan } from '../scoped-plan.ts';
import { type Aggregation, UngroupedColumn } from './aggregation.ts';

type Preference = 'output' | 'input';

export class LateClause {
  readonly context: ExprContext;
  /** The nearest aggregation below, past which no name reaches. */
  private readonly aggregation: Aggregation | undefined;
  private readonly scopesBehind: readonly Scope[];

  /** @param preference Which wins if both the select list and its input have a name. */
  constructor(
    private readonly input: ScopedPlan,
    env: Environment,
    clause: Clause,
    private readonly preference: Preference = 'output',
  ) {
    const levels: Behind[] = [];
    for (let level = input.behind; level; level = level.behind) levels.push(level);
    this.aggregation = levels.at(-1)?.aggregation;
    const keys = this.aggregation?.namedKeys.map((key) => columnOf(key)) ?? [];
    this.scopesBehind = [...levels.map(({ scope }) => scope), ...(keys.length > 0 ? [input.scope.with(keys)] : [])];
    const plain = contextOf(env, input.scope, clause);
    const mayAggregate = levels.length === 1 && (this.aggregation?.isOpen || (this.aggregation && clause.windows));
    this.context = {
      ...plain,
      clause: { ...clause, aggregates: !!mayAggregate, grouping: this.aggregation !== undefined },
      computations: this.aggregation?.computations ?? plain.computations,
    };
  }

  /** A name that fails one way round, being ambiguous or of the wrong type, gets a try the other way round. */
  resolve(node: UnresolvedExpr): Resolved {
    const first = resultOrError(() => this.attempt(node, this.preference));
    if (!(first instanceof SparkError)) return first;
    if (this.scopesBehind.length === 0) throw first;
    const mayRetry = first instanceof UngroupedColumn || isAboutName(first);
    const second =
      mayRetry && resultOrError(() => this.attempt(node, this.preference === 'input' ? 'output' : 'input'));
    if (second && !(second instanceof SparkError)) return second;
    throw first instanceof UngroupedColumn ? this.outOfReach(first.attribute.name) : first;
  }

  /** The input's plan, made to output all that `exprs` read. */
  planFor(exprs: readonly Expr[]): LogicalPlan {
    const { computations, env } = this.context;
    const isAvailable = this.input.behind === undefined && !computations.hasWindows;
    if (isAvailable) return this.input.plan;
    this.aggregation?.groundSteps();
    const needed = computations.pendingSources(exprs).filter(({ id }) => !env.outer?.taken.has(id));
    return computations.compute(this.carry(this.input.plan, needed), exprs);
  }

  private attempt(node: UnresolvedExpr, preference: Preference): Resolved {
    const find = (name: ColumnNode, context: ExprContext) => this.find(name, context, preference);
    const resolved = resolveExpr(node, { ...this.context, find });
    return this.aggregation ? { ...resolved, expr: this.aggregation.ground(resolved.expr) } : resolved;
  }

  private find(name: ColumnNode, { inside, env }: ExprContext, preference: Preference): Resolved | undefined {
    const { aggregation, scopesBehind, input } = this;
    const isAggregated = inside === 'aggregate' || inside === 'filter';
    if (isAggregated && this.context.clause.aggregates) return findIn(scopesBehind[0], name, env);
    const scopes = preference === 'output' ? [input.scope, ...scopesBehind] : [...scopesBehind, input.scope];
    // Unless the clause may add to the aggregation, a name reaches no further than its keys, even inside an aggregate.
    const isSealed = aggregation && !this.context.clause.aggregates && (isAggregated || !aggregation.hasSets);
    let isLost = false;
    for (const scope of scopes) {
      const found = findIn(scope, name, env);
      if (found && (!isSealed || attributesRead([found.expr]).every((read) => aggregation.gives(read)))) return found;
      isLost ||= found !== undefined;
    }
    if (isLost && env.outer === undefined) throw this.outOfReach(name.parts.join('.'));
    return undefined;
  }

  private outOfReach(name: string): SparkError {
    return new SparkError(
      'UNRESOLVED_COLUMN.WITH_SUGGESTION',
      `${quoted(name)} is gone once the rows are aggregated, so ${this.context.clause.name} cannot use it here. ` +
        'Select the expression under an alias, and use that.',
    );
  }

  /** Only nodes with one input lie between a late clause and what it can name. */
  private carry(plan: LogicalPlan, attributes: readonly Attribute[]): LogicalPlan {
    if (attributes.length === 0) return plan;
    const present = new Set(outputOf(plan).map(({ id }) => id));
    const missing = attributes.filter(({ id }) => !present.has(id));
    if (missing.length === 0) return plan;
    if (this.aggregation?.hasBuilt(plan)) return this.aggregation.build();
    if (!('child' in plan)) throw internalError(`The column ${missing[0].name} is out of reach`);
    const child = this.carry(plan.child, missing);
    return plan.kind === 'project'
      ? { ...plan, child, columns: [...plan.columns, ...missing.map(passThrough)] }
      : { ...plan, child };
  }
}

const isAboutName = ({ errorClass }: SparkError): boolean =>
  ['AMBIGUOUS_REFERENCE', 'FIELD_NOT_FOUND', 'INVALID_EXTRACT_BASE_FIELD_TYPE'].includes(errorClass);

// One GROUP BY: builds its plan, and restates expressions over the input in terms of its keys and aggregates.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BYTE, INT, LONG } from '../../columnar/data-type.ts';
import { toExact } from '../../columnar/values/exact.ts';
import { castTo } from '../../functions/coercion/cast-rules.ts';
import { freshCopy, literal, named, newAttribute, passThrough } from '../../plan/build-expression.ts';
import type { AggregateCall, Attribute, Call, Expr, NamedExpr } from '../../plan/expression.ts';
import type { LogicalPlan } from '../../plan/logical-plan.ts';
import { exprChildren, mapExprChildren } from '../../plan/walk/walk-expression.ts';
import { outputOf } from '../../plan/walk/walk-plan.ts';
import type { Environment } from '../environment.ts';
import { quoted } from '../errors.ts';
import { builtIn } from '../expressions/built-in.ts';
import { groupingWithoutSets } from '../expressions/columns.ts';
import type { Computations } from '../expressions/computations.ts';
import { loosened } from '../nullability.ts';
import { attributesRead, freeAttributes, substituteEverywhere } from '../references.ts';
import { canonicalKey } from './canonical-key.ts';

export interface GroupingKey {
  readonly expr: Expr;
  readonly name: string;
}

export interface GroupBy {
  /** Each once. */
  readonly keys: readonly GroupingKey[];
  /** For grouping sets: the positions in `keys` of each set's keys. */
  readonly sets?: readonly ReadonlySet<number>[];
}

/** An input column that is used outside the keys and the aggregates. */
export class UngroupedColumn extends SparkError {
  constructor(
    readonly attribute: Attribute,
    errorClass: string,
  ) {
    super(
      errorClass,
      `${quoted(attribute.name)} may differ between the rows of a group. ` +
        'Add it to GROUP BY, or aggregate it, with `any_value` if any row will do.',
    );
  }
}

export class Aggregation {
  /** Whether a clause above the select list may still add aggregates. As in Spark, only one right above may. */
  isOpen = true;
  private readonly keys: readonly NamedExpr[];
  private readonly positionByKey: Map<string, number>;
  private readonly inputIds: ReadonlySet<number>;
  private readonly hasComputedKeys: boolean;
  /** The attributes of windows, generators and aliases that grouping sets have made nullable. */
  private readonly loosenedById = new Map<number, Attribute>();
  private readonly groupingId = newAttribute('spark_grouping_id', LONG, false);
  /** Tells equal grouping sets apart, since each gives its own rows. */
  private readonly setNumber = newAttribute('grouping_set', INT, false);
  private readonly built = new Set<LogicalPlan>();

  constructor(
    private readonly input: LogicalPlan,
    private readonly groupBy: GroupBy,
    readonly computations: Computations,
    private readonly env: Environment,
  ) {
    this.keys = groupBy.keys.map(({ expr, name }) => {
      if (groupBy.sets) return { attribute: newAttribute(name, expr.type, true), expr };
      return expr.kind === 'attribute' ? passThrough(expr) : named(expr, name);
    });
    this.positionByKey = new Map(this.keys.map(({ expr }, at) => [canonicalKey(expr), at]));
    // A later clause names a key by its attribute.
    for (const [at, { attribute }] of this.keys.entries()) this.positionByKey.set(canonicalKey(attribute), at);
    this.inputIds = new Set(outputOf(input).map(({ id }) => id));
    this.hasComputedKeys = this.keys.some(({ expr }) => expr.kind !== 'attribute');
  }

  /** The keys of grouping sets that are computed, which a later clause may call by their generated names. */
  get namedKeys(): Attribute[] {
    return this.groupBy.sets
      ? this.keys.filter(({ expr }) => expr.kind !== 'attribute').map(({ attribute }) => attribute)
      : [];
  }

  get hasSets(): boolean {
    return this.groupBy.sets !== undefined;
  }

  keyFor(expr: Expr): Attribute | undefined {
    if (expr.kind !== 'attribute' && !this.hasComputedKeys) return undefined;
    const position = this.positionByKey.get(canonicalKey(expr));
    return position === undefined ? undefined : this.keys[position].attribute;
  }

  /** Whether `attribute` still has a value after the aggregation. */
  gives(attribute: Attribute): boolean {
    return !this.inputIds.has(attribute.id) || this.keyFor(attribute) !== undefined;
  }

  /** Restates a whole item of the select list, which unlike a part of one may be a key that is constant. */
  groundItem(expr: Expr): Expr {
    return (this.groupBy.sets && this.keyFor(expr)) || this.ground(expr);
  }

  /** Restates `expr` over the aggregate's output. Throws `UngroupedColumn` if it cannot be. */
  ground(expr: Expr): Expr {
    if (expr.kind === 'literal') return expr;
    const key = this.keyFor(expr);
    if (key !== undefined) return key;
    if (expr.kind === 'attribute') {
      if (!this.inputIds.has(expr.id)) return this.loosenedById.get(expr.id) ?? expr;
      throw new UngroupedColumn(expr, this.keys.length > 0 ? 'MISSING_AGGREGATION' : 'MISSING_GROUP_BY');
    }
    if (expr.kind === 'call' && (expr.fn === 'grouping' || expr.fn === 'grouping_id')) return this.groupingValue(expr);
    const before = exprChildren(expr);
    const grounded = mapExprChildren(this.groundCorrelations(expr), (child) => this.ground(child));
    const gainsNulls = exprChildren(grounded).some(
      (child, at) => child.nullable && (!before[at].nullable || child.type !== before[at].type),
    );
    return this.groupBy.sets && gainsNulls ? loosened(grounded) : grounded;
  }

  /** Restates the windows, generators and shared aliases that are waiting in `computations`. */
  groundSteps(): void {
    const remember = (attribute: Attribute): void => void this.loosenedById.set(attribute.id, attribute);
    this.computations.rewrite((expr) => this.groundItem(expr), this.groupBy.sets && remember);
  }

  /** The plan, with all the aggregates that have been set aside so far. */
  build(): LogicalPlan {
    const { aggregates } = this.computations;
    const { sets } = this.groupBy;
    const plan: LogicalPlan = sets
      ? this.buildOverSets(sets, aggregates)
      : { kind: 'aggregate', child: this.input, keys: this.keys, aggregates };
    this.built.add(plan);
    return plan;
  }

  hasBuilt(plan: LogicalPlan): boolean {
    return this.built.has(plan);
  }

  private groundCorrelations(expr: Expr): Expr {
    if (expr.kind !== 'subquery') return expr;
    const replacements = new Map<number, Attribute>();
    for (const attribute of freeAttributes(expr.plan)) {
      if (expr.form === 'scalar' && !this.gives(attribute)) {
        throw new UngroupedColumn(attribute, 'SCALAR_SUBQUERY_IS_IN_GROUP_BY_OR_AGGREGATE_FUNCTION');
      }
      const grounded = this.ground(attribute) as Attribute;
      if (grounded.id !== attribute.id) replacements.set(attribute.id, grounded);
    }
    const { plan } = substituteEverywhere({ ...expr, args: [] }, replacements) as typeof expr;
    return plan === expr.plan ? expr : { ...expr, plan };
  }

  private groupingValue({ fn, args }: Call): Expr {
    if (!this.groupBy.sets) throw groupingWithoutSets();
    const positions = args.map((arg) => this.positionByKey.get(canonicalKey(arg)));
    const names = this.keys.map(({ attribute }) => attribute.name).join(', ');
    if (fn === 'grouping_id') {
      const isAllKeys = positions.length === this.keys.length && positions.every((position, at) => position === at);
      if (args.length === 0 || isAllKeys) return this.groupingId;
      throw new SparkError('GROUPING_ID_COLUMN_MISMATCH', `\`grouping_id\` takes no arguments, or exactly (${names}).`);
    }
    if (positions[0] === undefined) {
      throw new SparkError('GROUPING_COLUMN_MISMATCH', `\`grouping\` takes one of the grouping keys: ${names}.`);
    }
    const { env } = this;
    const shifted = builtIn(env, 'shiftright', this.groupingId, literal(this.keys.length - 1 - positions[0], INT));
    return castTo(builtIn(env, '&', shifted, literal(1, LONG)), BYTE, env.query);
  }

  private buildOverSets(
    sets: readonly ReadonlySet<number>[],
    written: readonly NamedExpr<AggregateCall>[],
  ): LogicalPlan {
    const idOf = (set: ReadonlySet<number>): bigint =>
      BigInt.asIntN(
        64,
        this.keys.reduce((bits, _, at) => (bits << 1n) | (set.has(at) ? 0n : 1n), 0n),
      );
    const ids = sets.map(idOf);
    const hasRepeats = new Set(ids).size < ids.length;
    const read = attributesRead(written.map(({ expr }) => expr));
    const copies = new Map(read.map((attribute) => [attribute.id, freshCopy(attribute)]));

    // A key is computed once a row, however many sets hold it.
    const sources = this.keys.map(({ expr, attribute }) => named(expr, attribute.name));
    const child: LogicalPlan = { kind: 'project', child: this.input, columns: [...read.map(passThrough), ...sources] };
    const projections = sets.map((set, number) => [
      ...read,
      ...sources.map(({ attribute }, at) => (set.has(at) ? attribute : literal(null, attribute.type))),
      literal(toExact(ids[number]), LONG),
      ...(hasRepeats ? [literal(number, INT)] : []),
    ]);
    const keys = [
      ...this.keys.map(({ attribute }) => attribute),
      this.groupingId,
      ...(hasRepeats ? [this.setNumber] : []),
    ];
    const aggregates = written.map(({ attribute, expr }) => ({
      attribute,
      expr: substituteEverywhere(expr, copies) as AggregateCall,
    }));
    if (this.keys.length === 0 && sets.length === 1) {
      // The one empty set is a plain aggregate, which gives a row even for no input.
      const total: LogicalPlan = { kind: 'aggregate', child: this.input, keys: [], aggregates: written };
      const id = { attribute: this.groupingId, expr: literal(0, LONG) };
      return { kind: 'project', child: total, columns: [...outputOf(total).map(passThrough), id] };
    }
    const expand: LogicalPlan = { kind: 'expand', child, projections, output: [...copies.values(), ...keys] };
    return { kind: 'aggregate', child: expand, keys: keys.map(passThrough), aggregates };
  }
}

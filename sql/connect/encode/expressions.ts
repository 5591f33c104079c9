// Unresolved expressions as the protocol's. One that was given as SQL goes as that text, for Spark to parse.
import { sourceOf } from '../../parser/parse.ts';
import { dottedSql, typeSql } from '../../parser/sql-text.ts';
import type {
  CallNode,
  FrameBoundNode,
  LiteralNode,
  OverNode,
  SortOrder,
  StarNode,
  UnresolvedExpr,
} from '../../plan/unresolved/expression.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import type { Message } from '../messages/message.ts';
import { javaScriptRefusal, refusal } from '../refusals.ts';
import { literalMessage } from './literals.ts';

type Expression = Message<'Expression'>;

const TRY_MODE = 3;
const SUBQUERY_FORMS = { scalar: 1, exists: 2, in: 4 };
const FRAME_UNITS = { rows: 1, range: 2 };
/** These take IGNORE NULLS as one more argument. */
const NULL_SKIPPERS = /^(nth_value|any_value|(first|last)(_value)?)$/i;
const AS_SQL = 'Write the whole expression, with its alias, as one F.expr(…).';

let lastSubqueryId = 0;

function starMessage({ qualifier, except, pattern, planId }: StarNode): Expression {
  if (except !== undefined) throw refusal('This * EXCEPT', AS_SQL);
  if (pattern !== undefined) return { regex: { name: `\`${pattern}\``, planId } };
  return { star: qualifier === undefined ? { planId } : { name: `${dottedSql(qualifier)}.*` } };
}

/** Encodes the expressions of one plan node. */
export class ExpressionEncoder {
  /** The plans that the expressions refer to by id. They travel beside the node. */
  readonly subqueries: UnresolvedPlan[] = [];
  private variables: readonly string[] = [];

  all(exprs: readonly UnresolvedExpr[]): Expression[] {
    return exprs.map((expr) => this.one(expr));
  }

  optional(expr: UnresolvedExpr | undefined): Expression | undefined {
    return expr && this.one(expr);
  }

  one(expr: UnresolvedExpr): Expression {
    const text = sourceOf(expr);
    if (text !== undefined) return { sql: { text } };

    switch (expr.kind) {
      case 'literal':
        return this.literal(expr);
      case 'datetimeLiteral':
        throw refusal('This date or timestamp literal', AS_SQL);
      case 'column':
        return this.variables.includes(expr.parts[0])
          ? { variable: { parts: expr.parts } }
          : { column: { name: dottedSql(expr.parts), planId: expr.planId } };
      case 'star':
        return starMessage(expr);
      case 'call':
        return this.call(expr);
      case 'cast':
        return { cast: { expr: this.one(expr.expr), type: typeSql(expr.type), mode: expr.try ? TRY_MODE : undefined } };
      case 'alias':
        return { alias: { expr: this.one(expr.expr), names: expr.names } };
      case 'extract':
        return { extract: { base: this.one(expr.base), key: this.one(expr.key) } };
      case 'updateField':
        return {
          updateField: { base: this.one(expr.base), path: dottedSql(expr.path), value: this.optional(expr.value) },
        };
      case 'lambda':
        return this.lambda(expr.parameters, expr.body);
      case 'subquery': {
        // Frames have the positive ids.
        const planId = expr.plan.planId ?? --lastSubqueryId;
        this.subqueries.push({ ...expr.plan, planId });
        return { subquery: { planId, form: SUBQUERY_FORMS[expr.form], args: this.all(expr.args) } };
      }
      case 'over':
        return this.over(expr);
    }
  }

  /** For GROUP BY and ORDER BY, where Spark takes a bare integer for a column's position. */
  key(expr: UnresolvedExpr): Expression {
    const isConstant = expr.kind === 'literal' && expr.type.kind === 'int' && expr.constant;
    return isConstant ? { alias: { expr: this.one(expr), names: [String(expr.value)] } } : this.one(expr);
  }

  order({ expr, ascending, nullsFirst }: SortOrder): Message<'SortOrder'> {
    return { expr: this.key(expr), direction: ascending ? 1 : 2, nulls: nullsFirst ? 1 : 2 };
  }

  private literal({ type, value }: LiteralNode): Expression {
    const literal = { literal: literalMessage(type, value) };
    // An interval's literal does not carry its units.
    return 'start' in type ? { cast: { expr: literal, type: typeSql(type) } } : literal;
  }

  private call(call: CallNode): Expression {
    const { name, qualifier, namedArgs = [], distinct, ignoreNulls } = call;
    if (call.user !== undefined) throw javaScriptRefusal(`The JavaScript function \`${name}\``);
    const hasClause = call.filter !== undefined || call.withinGroup !== undefined;
    if (hasClause || (ignoreNulls && !NULL_SKIPPERS.test(name)) || (qualifier !== undefined && distinct))
      throw refusal(`This call of ${name}`, AS_SQL);

    const args: Expression[] = [
      ...this.all(call.args),
      ...(ignoreNulls ? [{ literal: { boolean: true } }] : []),
      ...namedArgs.map((arg) => ({ namedArgument: { name: arg.name, value: this.one(arg.value) } })),
    ];
    if (qualifier !== undefined) return { qualifiedCall: { name: dottedSql([...qualifier, name]), args } };
    return { call: { name: call.operator && name === 'case' ? 'when' : name, args, distinct } };
  }

  private lambda(parameters: readonly string[], body: UnresolvedExpr): Expression {
    const outer = this.variables;
    this.variables = [...outer, ...parameters];
    const lambda = { body: this.one(body), parameters: parameters.map((name) => ({ parts: [name] })) };
    this.variables = outer;
    return { lambda };
  }

  private over({ call, window: { partitionBy, orderBy, frame } }: OverNode): Expression {
    return {
      over: {
        call: this.one(call),
        partitionBy: this.all(partitionBy),
        orderBy: orderBy.map((order) => this.order(order)),
        frame: frame && {
          unit: FRAME_UNITS[frame.unit],
          start: this.bound(frame.start, 'unboundedPreceding'),
          end: this.bound(frame.end, 'unboundedFollowing'),
        },
      },
    };
  }

  /** The protocol has one "unbounded", which at each end of a frame means `open`. */
  private bound(bound: FrameBoundNode, open: FrameBoundNode['kind']): Message<'FrameBound'> {
    if (bound.kind === 'currentRow') return { currentRow: true };
    if (bound.kind === open) return { unbounded: true };
    if (!('offset' in bound)) throw refusal('A frame that runs backwards', 'Swap its bounds.');
    const offset = this.one(bound.offset);
    return { offset: bound.kind === 'following' ? offset : { call: { name: 'negative', args: [offset] } } };
  }
}

// Resolves one expression, and works out the name that Spark would give it.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { BOOLEAN, isNested } from '../../columnar/data-type.ts';
import { castTo, explicitCast, sqlTypeName } from '../../functions/coercion/cast-rules.ts';
import type { Expr } from '../../plan/expression.ts';
import type { CastNode, UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import { locatedAt, quoted } from '../errors.ts';
import { resolveCall } from './calls.ts';
import { resolveColumn } from './columns.ts';
import type { ExprContext, Resolved } from './context.ts';
import { extractValue, updateField } from './fields.ts';
import { resolveDatetimeLiteral, resolveLiteral } from './literals.ts';
import { resolveSubquery } from './subqueries.ts';
import { resolveOver } from './windows/windows.ts';

export function resolveExpr(node: UnresolvedExpr, context: ExprContext): Resolved {
  try {
    switch (node.kind) {
      case 'literal':
        return resolveLiteral(node, context.env);
      case 'datetimeLiteral':
        return resolveDatetimeLiteral(node, context.env);
      case 'column':
        return resolveColumn(node, context);
      case 'call':
        return resolveCall(node, context, resolveExpr);
      case 'cast':
        return resolveCast(node, context);
      case 'extract':
        return extractValue(resolveExpr(node.base, context), resolveExpr(node.key, context), context.env);
      case 'updateField': {
        const value = node.value && resolveExpr(node.value, context);
        return updateField(resolveExpr(node.base, context), node.path, value, context.env);
      }
      case 'subquery':
        return resolveSubquery(node, context, resolveExpr);
      case 'over':
        return resolveOver(node, context, resolveExpr);
      case 'alias': {
        const { expr, text, charLength } = resolveExpr(node.expr, context);
        if (node.names.length === 1)
          return { expr, charLength, name: node.names[0], text: () => `${text()} AS ${node.names[0]}` };
        throw new SparkError(
          'MULTI_ALIAS_WITHOUT_GENERATOR',
          `${quoted(text())} is one column. Only a generator such as \`explode\` can take several names.`,
        );
      }
      case 'star':
        throw new SparkError('INVALID_USAGE_OF_STAR_OR_REGEX', `\`*\` cannot stand here, in ${context.clause.name}.`);
      case 'lambda':
        throw new SparkError(
          'INVALID_LAMBDA_FUNCTION_CALL.NON_HIGHER_ORDER_FUNCTION',
          'A lambda can only be an argument of a function such as `transform` or `filter`.',
        );
    }
  } catch (thrown) {
    throw locatedAt(node, thrown);
  }
}

function resolveCast(node: CastNode, context: ExprContext): Resolved {
  const { expr, text } = resolveExpr(node.expr, context);
  return {
    expr: explicitCast(expr, node.type, context.env.query, node.try),
    // Spark leaves a cast to a nested type out of a column's name.
    text: isNested(node.type)
      ? text
      : () => `${node.try ? 'TRY_CAST' : 'CAST'}(${text()} AS ${sqlTypeName(node.type)})`,
  };
}

/** Checks that a condition is a boolean. */
export function asCondition(
  { expr, text }: Resolved,
  { env, clause }: ExprContext,
  errorClass = 'DATATYPE_MISMATCH.FILTER_NOT_BOOLEAN',
): Expr {
  if (expr.type.kind === 'boolean' || expr.type.kind === 'null') return castTo(expr, BOOLEAN, env.query);
  throw new SparkError(
    errorClass,
    `The condition of ${clause.name} must be a BOOLEAN, and ${quoted(text())} is ${sqlTypeName(expr.type)}.`,
  );
}

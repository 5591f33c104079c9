// Errors and pieces of messages that many parts of the analyzer share.
import { didYouMean } from '../../packages/diagnostics/nearest-names.ts';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import type { Located, NameParts } from '../plan/unresolved/expression.ts';

export const quoted = (name: string | NameParts): string => `\`${typeof name === 'string' ? name : name.join('.')}\``;

/** Gives `thrown` the place of `node`, unless it has a place already. */
export const locatedAt = (node: Located, thrown: unknown): unknown =>
  thrown instanceof SparkError ? thrown.locate(node.position) : thrown;

export function at<T>(node: Located, action: () => T): T {
  try {
    return action();
  } catch (thrown) {
    throw locatedAt(node, thrown);
  }
}

/** The result of `action`, or the `SparkError` that it throws. */
export function resultOrError<T>(action: () => T): T | SparkError {
  try {
    return action();
  } catch (thrown) {
    if (thrown instanceof SparkError) return thrown;
    throw thrown;
  }
}

export function unresolvedColumn(name: NameParts, candidates: readonly string[]): SparkError {
  return new SparkError(
    `UNRESOLVED_COLUMN.${candidates.length > 0 ? 'WITH' : 'WITHOUT'}_SUGGESTION`,
    `There is no column ${quoted(name)} here.${didYouMean(name.join('.'), candidates)}`,
  );
}

export const unsupportedSubquery = (subclass: string, problem: string): SparkError =>
  new SparkError(`UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.${subclass}`, problem);

export const misplacedOuterReference = (name: string, place: string): SparkError =>
  unsupportedSubquery(
    'CORRELATED_REFERENCE',
    `${quoted(name)} belongs to the outer query, and a subquery cannot use it in ${place}. ` +
      'Use it in WHERE or HAVING, or outside the subquery.',
  );

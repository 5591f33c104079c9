// The settings of the optimizer.
import { defineSetting } from '../../packages/settings/setting.ts';
import { flag, integer, text } from '../../packages/settings/setting-types.ts';

export const EXCLUDED_RULES = defineSetting({
  key: 'spark.sql.optimizer.excludedRules',
  type: text,
  doc: 'Rules that the optimizer skips, with commas between them. A Java package before a name is ignored.',
});

export const CONSTRAINT_PROPAGATION = defineSetting({
  key: 'spark.sql.constraintPropagation.enabled',
  type: flag,
  default: 'true',
  doc: 'A filter on a join key is applied to the other side of the join too.',
});

export const JOIN_REORDER = defineSetting({
  key: 'spark.sql.cbo.joinReorder.enabled',
  type: flag,
  default: 'true',
  doc: 'Joins are ordered by estimated cost. When off, they run as written, but for avoiding cross products.',
});

export const NESTED_SCHEMA_PRUNING = defineSetting({
  key: 'spark.sql.optimizer.nestedSchemaPruning.enabled',
  type: flag,
  default: 'true',
  doc: 'Fields of structs that a query does not use are not read.',
});

export const SUBPLAN_REUSE = defineSetting({
  key: 'spark.sql.exchange.reuse',
  type: flag,
  default: 'true',
  doc: 'An aggregate or a window that occurs twice in a query is computed once.',
});

export const SUBQUERY_REUSE = defineSetting({
  key: 'spark.sql.execution.reuseSubquery',
  type: flag,
  default: 'true',
  doc: 'A scalar subquery that occurs twice in a query is computed once.',
});

export const GROUP_LIMIT_THRESHOLD = defineSetting({
  key: 'spark.sql.optimizer.windowGroupLimitThreshold',
  type: integer(-1),
  default: '1000',
  doc: 'A filter for the top N rows of each group drops rows before the shuffle, if N is at most this. -1 turns that off.',
});

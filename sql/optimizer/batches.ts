// The rules of the optimizer, in the order in which they run.
import type { Batch } from './rule.ts';
import { aggregateBeforeExpand } from './rules/aggregates/aggregate-before-expand.ts';
import { aggregateBeforeJoin } from './rules/aggregates/aggregate-before-join.ts';
import { aggregateEachSet } from './rules/aggregates/aggregate-each-set.ts';
import { countValuesFirst } from './rules/aggregates/count-values-first.ts';
import { joinPartitionTotals } from './rules/aggregates/join-partition-totals.ts';
import { limitGroups } from './rules/aggregates/limit-groups.ts';
import { mergeScalarAggregates } from './rules/aggregates/merge-scalar-aggregates.ts';
import { rewriteDistinctAggregates } from './rules/aggregates/rewrite-distinct-aggregates.ts';
import { simplifyAggregates } from './rules/aggregates/simplify-aggregates.ts';
import { collapseProjections } from './rules/columns/collapse-projections.ts';
import { pruneColumns } from './rules/columns/prune-columns.ts';
import { pruneNestedFields } from './rules/columns/prune-nested-fields.ts';
import { pruneSharedColumns } from './rules/columns/prune-shared-columns.ts';
import { eliminateSorts } from './rules/eliminate-sorts.ts';
import { evaluateLocalRelations } from './rules/evaluate-local-relations.ts';
import { deriveFiltersFromOr } from './rules/filters/derive-filters-from-or.ts';
import { inferFilters } from './rules/filters/infer-filters.ts';
import { orderConjuncts } from './rules/filters/order-conjuncts.ts';
import { pushDownPredicates } from './rules/filters/push-down-predicates.ts';
import { flattenUnions } from './rules/flatten-unions.ts';
import { detectAntiJoins } from './rules/joins/detect-anti-joins.ts';
import { eliminateOuterJoins } from './rules/joins/eliminate-outer-joins.ts';
import { mirrorRightJoins } from './rules/joins/mirror-right-joins.ts';
import { placeHints } from './rules/joins/place-hints.ts';
import { reorderJoins } from './rules/joins/reorder-joins.ts';
import { propagateEmptyRelations } from './rules/propagate-empty-relations.ts';
import { pushDownLimits } from './rules/push-down-limits.ts';
import { rewriteSetOperations } from './rules/rewrite-set-operations.ts';
import { rewriteSubqueries } from './rules/rewrite-subqueries.ts';
import { inlineSingleUses } from './rules/sharing/inline-single-uses.ts';
import { reuseSubqueries } from './rules/sharing/reuse-subqueries.ts';
import { shareOrInline } from './rules/sharing/share-or-inline.ts';
import { shareRepeatedSubplans } from './rules/sharing/share-repeated-subplans.ts';
import { simplifyExpressions } from './rules/simplify-expressions.ts';

export const BATCHES: readonly Batch[] = [
  { scope: 'query', rules: [inlineSingleUses] },

  // Bring the query down to the nodes that the planner knows.
  {
    scope: 'tree',
    rules: [placeHints, mirrorRightJoins, rewriteSetOperations, simplifyExpressions, rewriteSubqueries],
  },
  { scope: 'tree', rules: [collapseProjections, simplifyExpressions, flattenUnions] },

  // Find repeated work before filters make its copies differ.
  { scope: 'query', rules: [reuseSubqueries, shareRepeatedSubplans, mergeScalarAggregates] },
  {
    scope: 'tree',
    rules: [eliminateOuterJoins, pushDownPredicates, inferFilters, rewriteDistinctAggregates, countValuesFirst],
  },
  { scope: 'query', rules: [shareOrInline] },

  // Drop rows, and then columns, as early as can be.
  {
    scope: 'tree',
    rules: [
      eliminateOuterJoins,
      detectAntiJoins,
      pushDownPredicates,
      deriveFiltersFromOr,
      inferFilters,
      propagateEmptyRelations,
      eliminateSorts,
      pruneColumns,
    ],
  },
  { scope: 'query', rules: [pruneSharedColumns] },

  // Choose among equal plans by their cost, now that sizes are known.
  {
    scope: 'tree',
    rules: [
      collapseProjections,
      simplifyAggregates,
      flattenUnions,
      limitGroups,
      joinPartitionTotals,
      reorderJoins,
      collapseProjections,
      aggregateBeforeExpand,
      aggregateEachSet,
      collapseProjections,
      simplifyAggregates,
      aggregateBeforeJoin,
      pruneColumns,
      pushDownLimits,
      collapseProjections,
      simplifyExpressions,
      pruneNestedFields,
      evaluateLocalRelations,
      orderConjuncts,
    ],
  },
];

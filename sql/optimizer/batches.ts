// The rules of the optimizer, in the order in which they run.
import type { Batch } from './rule.ts';
import { aggregateBeforeExpand } from './rules/aggregate-before-expand.ts';
import { aggregateBeforeJoin } from './rules/aggregate-before-join.ts';
import { aggregateEachSet } from './rules/aggregate-each-set.ts';
import { collapseProjections } from './rules/collapse-projections.ts';
import { deriveFiltersFromOr } from './rules/derive-filters-from-or.ts';
import { detectAntiJoins } from './rules/detect-anti-joins.ts';
import { eliminateOuterJoins } from './rules/eliminate-outer-joins.ts';
import { eliminateSorts } from './rules/eliminate-sorts.ts';
import { evaluateLocalRelations } from './rules/evaluate-local-relations.ts';
import { flattenUnions } from './rules/flatten-unions.ts';
import { inferFilters } from './rules/infer-filters.ts';
import { inlineSingleUses } from './rules/inline-single-uses.ts';
import { joinPartitionTotals } from './rules/join-partition-totals.ts';
import { limitGroups } from './rules/limit-groups.ts';
import { mergeScalarAggregates } from './rules/merge-scalar-aggregates.ts';
import { mirrorRightJoins } from './rules/mirror-right-joins.ts';
import { orderConjuncts } from './rules/order-conjuncts.ts';
import { placeHints } from './rules/place-hints.ts';
import { propagateEmptyRelations } from './rules/propagate-empty-relations.ts';
import { pruneColumns } from './rules/prune-columns.ts';
import { pruneNestedFields } from './rules/prune-nested-fields.ts';
import { pruneSharedColumns } from './rules/prune-shared-columns.ts';
import { pushDownLimits } from './rules/push-down-limits.ts';
import { pushDownPredicates } from './rules/push-down-predicates.ts';
import { reorderJoins } from './rules/reorder-joins.ts';
import { reuseSubqueries } from './rules/reuse-subqueries.ts';
import { rewriteDistinctAggregates } from './rules/rewrite-distinct-aggregates.ts';
import { rewriteSetOperations } from './rules/rewrite-set-operations.ts';
import { rewriteSubqueries } from './rules/rewrite-subqueries.ts';
import { shareOrInline } from './rules/share-or-inline.ts';
import { shareRepeatedSubplans } from './rules/share-repeated-subplans.ts';
import { simplifyAggregates } from './rules/simplify-aggregates.ts';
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
  { scope: 'tree', rules: [eliminateOuterJoins, pushDownPredicates, inferFilters, rewriteDistinctAggregates] },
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

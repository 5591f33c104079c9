// Rewrites a resolved plan into a cheaper one with the same rows and columns.

import { log } from '../../packages/diagnostics/log.ts';
import { didYouMean } from '../../packages/diagnostics/nearest-names.ts';
import type { SettingValues } from '../../packages/settings/setting.ts';
import { scaleThresholds, thresholdScaleOf } from '../columnar/thresholds.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';
import { eachTree } from '../plan/walk/traverse.ts';
import { BATCHES } from './batches.ts';
import type { Rule } from './rule.ts';
import { EXCLUDED_RULES } from './settings.ts';

/** The names that `spark.sql.optimizer.excludedRules` can list. */
export const optionalRules = (): string[] => [
  ...new Set(BATCHES.flatMap(({ rules }) => rules.filter(({ required }) => !required).map(({ name }) => name))),
];

const warnedOf = new Set<string>();

function excludedRules(settings: SettingValues): ReadonlySet<string> {
  const listed = EXCLUDED_RULES.get(settings)?.split(',') ?? [];
  const names = new Set(listed.map((name) => name.slice(name.lastIndexOf('.') + 1).trim()).filter(Boolean));
  for (const name of names) {
    if (warnedOf.has(name) || optionalRules().includes(name)) continue;
    warnedOf.add(name);
    log.warn(
      `${EXCLUDED_RULES.key}: ${name} is not a rule that can be turned off.${didYouMean(name, optionalRules())}`,
    );
  }
  return names;
}

/**
 * The result has no `hint`, `setOperation`, right or lateral join, no DISTINCT aggregate outside a window, and no
 * subquery but uncorrelated scalar ones. Subqueries that have the same `plan` object need to run only once.
 */
export function optimize(plan: LogicalPlan, settings: SettingValues): LogicalPlan {
  scaleThresholds(thresholdScaleOf(settings));
  const excluded = excludedRules(settings);
  const isOn = ({ name, required, enabledBy, needs }: Rule): boolean =>
    required || (!excluded.has(name) && (enabledBy?.get(settings) ?? true) && (needs === undefined || isOn(needs)));

  return BATCHES.reduce((query, { scope, rules }) => {
    const active = rules.filter(isOn);
    const run = (root: LogicalPlan): LogicalPlan =>
      active.reduce((current, rule) => rule.apply(current, settings), root);
    return scope === 'query' ? run(query) : eachTree(query, run);
  }, plan);
}

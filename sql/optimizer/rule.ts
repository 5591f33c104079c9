// What a rule of the optimizer is.
import type { Setting, SettingValues } from '../../packages/settings/setting.ts';
import type { LogicalPlan } from '../plan/logical-plan.ts';

export interface Rule {
  /** Spark's name for the rule, where Spark has one like it. `spark.sql.optimizer.excludedRules` lists these. */
  readonly name: string;
  /** The planner depends on it, so it cannot be turned off. */
  readonly required?: boolean;
  /** A setting that turns it off too. */
  readonly enabledBy?: Setting<boolean>;
  /** A rule whose work it does in passing. It is off when that one is. */
  readonly needs?: Rule;
  /** Must keep the plan's output: the same attributes in the same order. */
  apply(plan: LogicalPlan, settings: SettingValues): LogicalPlan;
}

export interface Batch {
  /**
   * A query is several trees: the main one, each subquery, and the child of each `shared` id. Rules of scope `tree`
   * get one at a time, inner ones first, and take `shared` for a leaf. Rules of scope `query` get the whole.
   */
  readonly scope: 'tree' | 'query';
  readonly rules: readonly Rule[];
}

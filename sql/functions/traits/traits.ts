// What a definition tells the optimizer and the code generator about its function. A trait that is left out takes the
// cautious value, so a function without traits is never treated wrongly, only slowly.
import type { Value } from '../../columnar/values/value.ts';
import type { AggregateCall, Call, Expr } from '../../plan/expression.ts';
import type { GroupLimit } from '../../plan/logical-plan.ts';

/** The same for all calls, or decided by a call's types, literal arguments and settings. */
export type ByCall<Of, Trait> = Trait | ((call: Of) => Trait);

/** A guess at the results of a call: how many differ, and between which numbers they lie. */
export interface FewResults {
  readonly count: number;
  readonly min?: number;
  readonly max?: number;
}

export interface ScalarTraits {
  /** False if no values of its arguments make it raise an error. It may then run on rows that the query drops. */
  readonly canFail?: ByCall<Call, boolean>;
  /** No result may stand for another row's, even with equal arguments: it has effects, or draws a secret of its own. */
  readonly runsOnEachRow?: boolean;
  /** The work for one row, where comparing two numbers is 1. */
  readonly cost?: ByCall<Call, number>;
  /** The length of its result comes from its integer arguments, so a short row can give a long value. */
  readonly isSizedByNumbers?: boolean;
  /** Its two arguments can change places. */
  readonly commutes?: boolean;
  /** Values that are equal give the same result, even if they can be told apart, as 0.0 and -0.0 can. */
  readonly onlyCompares?: boolean;
  /** Though it sees NULLs, a NULL first argument makes it NULL. */
  readonly isNullWithFirst?: boolean;
  /**
   * It never looks into the items of an array in its first argument, but to give them to a lambda as its first
   * parameter. Its result has none of them, or is one or an array of them.
   */
  readonly items?: 'dropped' | 'passed';
  /** A cheaper expression with the same value, or else `call`. */
  simplify?(call: Call): Expr;
  /** For a rising function of one argument: the least argument that gives `result`, and the least that gives more. */
  argumentsGiving?(result: Value): readonly [start: Value, end: Value] | undefined;
  /** For a condition: texts whose presence in the first argument, in this order, is all that it tests. */
  substrings?(call: Call): readonly string[] | undefined;
  /** For a condition: the share of rows that it typically keeps. */
  readonly selectivity?: number;
  /** `span` is the width of the first argument's range, and `last` the last argument if that is a constant number. */
  fewResults?(known: { readonly span?: number; readonly last?: number }, call: Call): FewResults | undefined;
}

/** Adds `partial` to a first step, and gives the column in which the second step combines its results by `fn`. */
export type Combine = (partial: AggregateCall, fn: string, type?: AggregateCall['type']) => Expr;

export interface AggregateTraits {
  /** False if no rows make it raise an error. */
  readonly canFail?: ByCall<AggregateCall, boolean>;
  /** The order of its rows matters by rounding at most. */
  readonly ignoresOrder?: boolean;
  /** A row that comes twice counts as once. */
  readonly ignoresRepeats?: boolean;
  /**
   * Computes the call in two steps, the first over any parts of a group, if it can. No partial call may fail, since its
   * group may yet be dropped. The second step must skip NULLs.
   */
  split?(call: AggregateCall, combine: Combine): Expr | undefined;
  /** The function that gives the same from each distinct value of the one argument, and how often that comes. */
  readonly ofCounts?: string;
  /** Over a window it takes no order and no frame: never, or not if it has WITHIN GROUP. */
  readonly needsWholePartition?: 'always' | 'withinGroup';
}

export interface WindowTraits {
  /** The kind of rank that it is. A rank rests only on the rows before it. */
  readonly ranking?: GroupLimit['ranking'];
  /** Its fixed frame ends with the last row that ties with the current one. */
  readonly includesPeers?: boolean;
  /** Its values follow from the rows' places, so that rows need not be compared to find ties. */
  readonly ignoresTies?: boolean;
  /** Its value is the first argument in another row: `options.shift` rows on, or row `options.offset` of the frame. */
  readonly picks?: 'shifted' | 'inFrame';
}

/** For what does little more than pick or compare values. */
export const TRIVIAL: ScalarTraits = { canFail: false, cost: ({ args }) => (args[0]?.type.kind === 'string' ? 2 : 1) };

export const COMPARING: ScalarTraits = { ...TRIVIAL, onlyCompares: true };

/** For a few steps of arithmetic, or a look at the ends of a string. */
export const LIGHT: ScalarTraits = { canFail: false, cost: 4 };

/** For a search through text. */
export const TEXT_SEARCH: ScalarTraits = { canFail: false, cost: 10, selectivity: 0.05 };

/** So dear that no rule computes it twice. */
export const ONCE_A_ROW: ScalarTraits = { runsOnEachRow: true, cost: 100 };

/** For an aggregate that keeps the least or the greatest of something, and so can combine its own results. */
export const IDEMPOTENT: AggregateTraits = {
  canFail: false,
  ignoresOrder: true,
  ignoresRepeats: true,
  split: (call, combine) => combine(call, call.fn),
};

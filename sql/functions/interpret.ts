// Evaluates an expression one row at a time, as a tree of closures.
import { internalError } from '../../packages/diagnostics/spark-error.ts';
import type { Value } from '../columnar/values/value.ts';
import type { Attribute, Call, Expr, Lambda } from '../plan/expression.ts';
import { definitionOf } from './built-ins.ts';
import type { PartitionContext, ScalarFunction } from './definition.ts';
import { evaluating, NEEDED_TIME, OPTIONAL_TIME } from './driver-time.ts';

export type RowFunction = (row: readonly Value[]) => Value;

export interface CallEvaluator {
  /** Takes values; in place of a lambda, a function of values; and if `arguments` is `lazy`, functions of nothing. */
  readonly evaluate: (...args: unknown[]) => Value;
  readonly arguments: NonNullable<ScalarFunction['arguments']>;
}

export function evaluatorOf(call: Call, context: PartitionContext): CallEvaluator {
  const definition = definitionOf(call.fn);
  if ((definition?.kind !== 'scalar' && definition?.kind !== 'generator') || definition.evaluator === undefined) {
    throw internalError(`The function ${call.fn} has no evaluator`);
  }
  return {
    evaluate: definition.evaluator(call, context) as CallEvaluator['evaluate'],
    arguments: definition.arguments ?? 'strict',
  };
}

export interface InterpreterContext extends PartitionContext {
  /** A call that gives a longer string, binary or array throws. */
  readonly maxLength?: number;
}

/** For work that tasks can do instead. What Node does with a huge value in one step, no time limit can interrupt. */
export const WHILE_PLANNING: InterpreterContext = { partition: 0, maxLength: 2 ** 24 };

/** How to read each attribute in scope, by id. */
type Scope = Map<number, RowFunction>;
type Operand = (row: readonly Value[]) => unknown;

/** A row holds a value for each of `inputs`. */
export function interpret(expr: Expr, inputs: readonly Attribute[], context: InterpreterContext): RowFunction {
  const scope: Scope = new Map(inputs.map(({ id }, at) => [id, (row) => row[at]]));
  return compile(expr, scope, context);
}

function compile(expr: Expr, scope: Scope, context: InterpreterContext): RowFunction {
  switch (expr.kind) {
    case 'literal': {
      const { value } = expr;
      return () => value;
    }
    case 'attribute': {
      const read = scope.get(expr.id);
      if (read === undefined) throw internalError(`The column ${expr.name}#${expr.id} is not among the inputs`);
      return read;
    }
    case 'call':
      return limited(compileCall(expr, scope, context), context);
    default:
      throw internalError(`An expression of kind ${expr.kind} cannot be evaluated on one row`);
  }
}

function limited(evaluate: RowFunction, { maxLength }: InterpreterContext): RowFunction {
  if (maxLength === undefined) return evaluate;
  return (row) => {
    const value = evaluate(row);
    if (((value as { length?: number } | null)?.length ?? 0) > maxLength)
      throw new RangeError('The value is too long.');
    return value;
  };
}

function compileCall(call: Call, scope: Scope, context: InterpreterContext): RowFunction {
  const { evaluate, arguments: mode } = evaluatorOf(call, context);
  const operands: Operand[] = call.args.map((arg) =>
    arg.kind === 'lambda' ? compileLambda(arg, scope, context) : compile(arg, scope, context),
  );
  if (mode === 'strict') return applyStrictly(evaluate, operands);
  if (mode === 'nullable') return (row) => evaluate(...operands.map((operand) => operand(row)));

  let current: readonly Value[] = [];
  const thunks = operands.map((operand, at) =>
    call.args[at].kind === 'lambda'
      ? (...values: Value[]) => (operand(current) as (...values: Value[]) => Value)(...values)
      : () => operand(current),
  );
  return (row) => {
    current = row;
    return evaluate(...thunks);
  };
}

function applyStrictly(evaluate: CallEvaluator['evaluate'], operands: readonly Operand[]): RowFunction {
  const [first, second] = operands;
  if (operands.length === 1) {
    return (row) => {
      const value = first(row);
      return value === null ? null : evaluate(value);
    };
  }
  if (operands.length === 2) {
    return (row) => {
      const left = first(row);
      const right = left === null ? null : second(row);
      return right === null ? null : evaluate(left, right);
    };
  }
  return (row) => {
    const values: unknown[] = [];
    for (const operand of operands) {
      const value = operand(row);
      if (value === null) return null;
      values.push(value);
    }
    return evaluate(...values);
  };
}

/** A lambda never calls itself, so one set of slots serves all its calls. */
function compileLambda({ parameters, body }: Lambda, scope: Scope, context: InterpreterContext): Operand {
  let slots: Value[] = [];
  const inner: Scope = new Map(scope);
  for (const [at, { id }] of parameters.entries()) inner.set(id, () => slots[at]);
  const evaluate = compile(body, inner, context);
  return (row) =>
    (...values: Value[]) => {
      slots = values;
      return evaluate(row);
    };
}

function isClosed(expr: Expr, bound: readonly Attribute[]): boolean {
  switch (expr.kind) {
    case 'literal':
      return true;
    case 'attribute':
      return bound.some(({ id }) => id === expr.id);
    case 'lambda':
      return isClosed(expr.body, [...bound, ...expr.parameters]);
    case 'call': {
      const definition = definitionOf(expr.fn);
      if (expr.nondeterministic || definition?.kind !== 'scalar' || definition.foldable === false) return false;
      return expr.args.every((arg) => isClosed(arg, bound));
    }
    default:
      return false;
  }
}

/** Whether `expr` has one value, which can be had without a row. Evaluating it may still throw. */
export const isFoldable = (expr: Expr): boolean => expr.kind !== 'lambda' && isClosed(expr, []);

export const evaluateConstant = (expr: Expr): Value =>
  expr.kind === 'literal'
    ? expr.value
    : evaluating([expr], NEEDED_TIME, () => interpret(expr, [], { partition: 0 })([]));

/** Throws also if the value is better left to a task, because it is slow or large. */
export const evaluateIfCheap = (expr: Expr): Value =>
  evaluating([expr], OPTIONAL_TIME, () => interpret(expr, [], WHILE_PLANNING)([]));

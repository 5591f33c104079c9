// Writes the statements that compute expressions for the row `row` of a batch.

import { internalError } from '../../../packages/diagnostics/spark-error.ts';
import { BATCH_ROWS } from '../../columnar/batch.ts';
import { VectorWriter } from '../../columnar/build/vector-writer.ts';
import type { DataType } from '../../columnar/data-type.ts';
import { hasChildren, layoutOf } from '../../columnar/layout.ts';
import { utf8Bytes } from '../../columnar/strings/utf8.ts';
import { viewOf } from '../../columnar/typed-arrays.ts';
import { splitIntoLimbs } from '../../columnar/values/limbs.ts';
import type { Attribute, Call, Expr, Lambda, Literal } from '../../plan/expression.ts';
import {
  exprKey,
  isDeterministic,
  referencedAttributes,
  someExpr,
  substitute,
} from '../../plan/walk/walk-expression.ts';
import { definitionOf } from '../built-ins.ts';
import type { ScalarFunction } from '../definition.ts';
import { isHarmless, isReusable } from '../traits/expression-traits.ts';
import { CodeWriter } from './code-writer.ts';
import type { FieldPaths } from './field-paths.ts';
import type { InlineForm } from './inline-form.ts';
import { DateMemo, MEMO_DAYS } from './memos/date-memo.ts';
import { DictionaryMemo, NO_END, VERDICT } from './memos/dictionary-memo.ts';
import {
  anyNull,
  bytesOf,
  NEVER,
  type Operand,
  placeholderOf,
  type Slice,
  sliceOperand,
  valueOrNull,
} from './operand.ts';
import { asSlice } from './slices.ts';
import { store } from './store.ts';

import { StoredColumn, type VectorShape } from './stored-operand.ts';

/** Below the ids of plans and of `FieldPaths`. */
const FIRST_PARAMETER_ID = -(2 ** 30);

const inlineFormOf = ({ fn }: Call): InlineForm | undefined => (definitionOf(fn) as ScalarFunction | undefined)?.inline;

const callsEvaluator = (expr: Expr): boolean => expr.kind === 'call' && !inlineFormOf(expr);

const isCaptured = ({ id }: Attribute, body: Expr): boolean =>
  someExpr(body, (expr) => expr.kind === 'lambda' && referencedAttributes([expr]).some((read) => read.id === id));

export class RowCompiler {
  readonly code = new CodeWriter();
  private readonly columns = new Map<number, StoredColumn>();
  private readonly parameters = new Map<number, Operand>();
  private readonly paths: FieldPaths;
  private readonly anyMemoized: boolean;
  private insideMemo = false;
  /** Unset once the code has a memo or a call in its common path. Such a loop does not gain from lanes. */
  isStraight = true;

  /** The columns that `paths` reads are in the order of the generated function's `vectors`. */
  constructor(paths: FieldPaths, shapes: readonly VectorShape[]) {
    this.paths = paths;
    this.anyMemoized = shapes.some((shape) => shape.memoized);
    for (const [at, { id, type }] of paths.reads.entries()) {
      this.columns.set(id, new StoredColumn(this.code, type, `vectors[${at}]`, shapes[at]));
    }
  }

  compile(given: Expr): Operand {
    const expr = this.paths.flatten(given);
    switch (expr.kind) {
      case 'literal':
        return this.literal(expr);
      case 'attribute':
        return this.parameters.get(expr.id) ?? this.code.once(exprKey(expr), () => this.read(expr));
      case 'call':
        if (!isDeterministic(expr)) return this.call(expr);
        return this.code.once(
          exprKey(expr),
          () => (isReusable(expr) && (this.memoized(expr) ?? this.memoizedByDate(expr))) || this.call(expr),
        );
      default:
        throw internalError(`An expression of kind ${expr.kind} reached the code generator`);
    }
  }

  /**
   * A function that writes the lambda's body for some arguments. There is none if the body must run exactly once for
   * each, since the loop over a list may be written at several places.
   */
  lambda(expr: Expr): ((...args: Operand[]) => Operand) | undefined {
    const { parameters, body } = expr as Lambda;
    if (!isReusable(body) || this.code.isLong) return undefined;
    // Each use has parameters of its own, so that what it computes is not taken for another's.
    return (...args) => {
      const renamed = parameters.map((parameter, at): [number, Expr] => {
        const id = FIRST_PARAMETER_ID - this.parameters.size;
        const arg = args[at];
        // An inner lambda would compute the list again for each of its own items.
        const isMadeOnce = arg.isRecomputed && isCaptured(parameter, body);
        this.parameters.set(id, isMadeOnce ? { value: arg.value, isNull: arg.isNull } : arg);
        return [parameter.id, { ...parameter, id }];
      });
      return this.compile(substitute(body, new Map(renamed)));
    };
  }

  /**
   * The code of the expression's whole vector, for use before the loop. There is none if that would compute it for a row
   * that the query does not.
   */
  vectorOf(given: Expr): string | undefined {
    const { code, columns } = this;
    const expr = this.paths.flatten(given);
    if (expr.kind === 'attribute') return columns.get(expr.id)?.vector;
    const inputs = referencedAttributes([expr]).map(({ id }) => columns.get(id));
    const cannotFail = isHarmless(expr) && !inputs.some((input) => input?.shape?.hasFailures);
    if (inputs.includes(undefined) || !(cannotFail || (code.isUnconditional && isReusable(expr)))) return undefined;

    const writer = code.taskConstant('column', () => new VectorWriter(expr.type, BATCH_ROWS));
    code.prologue.push(`${writer}.reset();`);
    code.blockBefore('for (let at = 0; at < count; at++)', () => {
      code.line('const row = rows[at];');
      store(code, expr.type, this.compile(expr), writer, 'row');
    });
    return code.hoist('column', `${writer}.finish()`);
  }

  hasInlineForm(call: Call): boolean {
    return inlineFormOf(call) !== undefined;
  }

  /** The arguments of a call that is null if any of them is. One that could fail is not evaluated after a null. */
  strictArguments({ args }: Call): Operand[] {
    const operands: Operand[] = [];
    for (const arg of args) {
      const afterNull = anyNull(operands);
      operands.push(
        afterNull === NEVER || isHarmless(arg)
          ? this.compile(arg)
          : this.unless(afterNull, arg.type, () => this.compile(arg)),
      );
    }
    return operands;
  }

  /** The code that calls the function's own evaluator. An inline form falls back on it for the hard cases. */
  invoke(call: Call, args: readonly string[]): string {
    return `${this.code.taskConstant(call.fn, (evaluators) => evaluators.of(call).evaluate)}(${args.join(', ')})`;
  }

  /** An operand from code that gives a value or `null`. */
  boxed(expr: Expr, source: string): Operand {
    const value = this.code.define(expr.kind === 'call' ? expr.fn : 'value', source);
    return { value, isNull: expr.nullable ? `(${value} === null)` : NEVER, wide: layoutOf(expr.type) === 'exact' };
  }

  /** An operand that is null if any of `args` is, and is otherwise `source`, which is never null. */
  strict(hint: string, type: DataType, args: readonly Operand[], source: string): Operand {
    const isNull = anyNull(args);
    const guarded = isNull === NEVER ? source : `${isNull} ? ${placeholderOf(type)} : ${source}`;
    return { value: this.code.define(hint, guarded), isNull };
  }

  /** An operand that is null where `skipped` holds, and is computed only elsewhere. */
  unless(skipped: string, type: DataType, compute: () => Operand): Operand {
    const { code } = this;
    const isNull = code.variable('isNull', 'true');
    const value = code.variable('value', placeholderOf(type));
    const slice =
      layoutOf(type) === 'bytes'
        ? { view: code.variable('view', 'null'), start: code.variable('start', '0'), end: code.variable('end', '0') }
        : undefined;
    let result: Operand = { value, isNull };
    code.block(`if (!${skipped})`, () => {
      const computed = compute();
      let assignments: string;
      result = { value, isNull, wide: computed.wide };
      if (slice && computed.slice) {
        const { view, start, end } = computed.slice;
        assignments = `${slice.view} = ${view}, ${slice.start} = ${start}, ${slice.end} = ${end}`;
        result = sliceOperand(type, slice, isNull);
      } else assignments = `${value} = ${computed.value}`;
      code.line(`if (!${computed.isNull}) ${isNull} = false, ${assignments};`);
    });
    return result;
  }

  private read(attribute: Attribute): Operand {
    const column = this.bound(attribute);
    const failures = column.shape?.hasFailures && column.part('failures');
    if (failures) this.code.line(`if (${failures}.has(row)) throw ${failures}.get(row);`);
    return column.at('row');
  }

  private bound({ id, name }: Attribute): StoredColumn {
    const column = this.columns.get(id);
    if (column === undefined) throw internalError(`The column ${name}#${id} is not among an operator's inputs`);
    return column;
  }

  private literal({ value, type }: Literal): Operand {
    const { code } = this;
    const layout = layoutOf(type);
    if (layout === 'bytes') {
      const bytes = typeof value === 'string' ? utf8Bytes(value) : ((value as Uint8Array) ?? new Uint8Array(0));
      const view = code.constant('literalBytes', viewOf(bytes));
      const slice = { view, start: '0', end: code.constant('literalLength', bytes.length, 'int32') };
      return { value: code.constant('literal', value), isNull: value === null ? 'true' : NEVER, slice };
    }
    if (value === null) return { value: placeholderOf(type), isNull: 'true' };
    if (typeof value === 'boolean') return { value: `${value}`, isNull: NEVER };
    if (typeof value === 'bigint') {
      const [low, high, top] = Array.from(splitIntoLimbs(value), (limb) => code.constant('limb', limb, 'float64'));
      return { value: code.constant('boxed', value), isNull: NEVER, wide: true, limbs: [low, high, top] };
    }
    if (typeof value !== 'number') return { value: code.constant('boxed', value), isNull: NEVER };
    return { value: code.constant('literal', value, layout === 'int32' ? 'int32' : 'float64'), isNull: NEVER };
  }

  private call(call: Call): Operand {
    const inlined = inlineFormOf(call)?.(call, this);
    if (inlined !== undefined) return inlined;

    this.isStraight = false;
    const mode = (definitionOf(call.fn) as ScalarFunction | undefined)?.arguments ?? 'strict';
    if (mode === 'lazy' || call.args.some((arg) => arg.kind === 'lambda')) return this.interpreted(call);
    const args = mode === 'strict' ? this.strictArguments(call) : call.args.map((arg) => this.compile(arg));
    if (mode === 'nullable') return this.boxed(call, this.invoke(call, args.map(valueOrNull)));
    const invocation = this.invoke(
      call,
      args.map((arg) => arg.value),
    );
    return this.boxed(call, anyNull(args) === NEVER ? invocation : `${anyNull(args)} ? null : ${invocation}`);
  }

  /** A call that controls when its arguments run goes to the interpreter, with only the columns that it reads. */
  private interpreted(call: Call): Operand {
    const inputs = referencedAttributes([call]);
    const row = inputs.map((input) => valueOrNull(this.compile(input)));
    const evaluate = this.code.taskConstant(call.fn, (evaluators) => evaluators.interpreted(call, inputs));
    return this.boxed(call, `${evaluate}([${row.join(', ')}])`);
  }

  /** An expression over one column of dates is computed once a date, unless it is inline code anyway. */
  private memoizedByDate(call: Call): Operand | undefined {
    if (this.insideMemo) return undefined;
    const [input, ...others] = referencedAttributes([call]);
    if (input?.type.kind !== 'date' || others.length > 0 || !someExpr(call, callsEvaluator)) return undefined;

    const { code } = this;
    this.isStraight = false;
    const memo = code.taskConstant('memo', () => new DateMemo());
    const [days, results] = ['days', 'results'].map((part) => code.hoist(part, `${memo}.${part}`));
    const { value, isNull } = this.compile(input);
    const day = code.define('day', isNull === NEVER ? value : `${isNull} ? Infinity : ${value}`);
    const slot = code.define('slot', `${day} & ${MEMO_DAYS - 1}`);
    let nullable = false;
    code.block(`if (${days}[${slot}] !== ${day})`, () => {
      this.insideMemo = true;
      const computed = this.call(call);
      this.insideMemo = false;
      nullable = computed.isNull !== NEVER;
      code.line(`${results}[${slot}] = ${valueOrNull(computed)};`);
      code.line(`${days}[${slot}] = ${day};`);
    });
    return this.boxed({ ...call, nullable }, `${results}[${slot}]`);
  }

  /** An expression over one dictionary-coded column is computed once an entry. */
  private memoized(call: Call): Operand | undefined {
    if (this.insideMemo || !this.anyMemoized || call.fn === 'isnull' || call.fn === 'isnotnull') return undefined;
    const inputs = referencedAttributes([call]);
    const column = inputs.length === 1 ? this.columns.get(inputs[0].id) : undefined;
    // A substring is a slice of the same bytes, which is cheaper than any remembered string. So are the parts of a list.
    const isCheaper = call.fn === 'substring' || (hasChildren(call.type) && this.hasInlineForm(call));
    if (!column?.shape?.memoized || isCheaper) return undefined;
    const [values, isNull, dictionary] = [column.values, column.isNullAt('row'), column.part('dictionary')];

    const { code } = this;
    this.isStraight = false;
    const isCondition = call.type.kind === 'boolean';
    const memo = code.taskConstant('memo', () => new DictionaryMemo());
    const entry = isNull === NEVER ? `${values}[row]` : `${isNull} ? ${dictionary}.size : ${values}[row]`;
    const slot = code.define('slot', entry);
    if (layoutOf(call.type) === 'bytes') return this.memoizedBytes(call, memo, dictionary, slot);
    const table = code.hoist('known', `${memo}.${isCondition ? 'verdicts' : 'values'}(${dictionary})`);
    const result = code.variable('result', `${table}[${slot}]`);
    let nullable = false;
    code.block(`if (${result} === ${isCondition ? 0 : 'undefined'})`, () => {
      this.insideMemo = true;
      const computed = this.call(call);
      this.insideMemo = false;
      nullable = computed.isNull !== NEVER;
      const verdict = `${computed.isNull} ? ${VERDICT.null} : ${computed.value} ? ${VERDICT.true} : ${VERDICT.false}`;
      code.line(`${result} = ${table}[${slot}] = ${isCondition ? verdict : valueOrNull(computed)};`);
    });
    if (!isCondition) return this.boxed({ ...call, nullable }, result);
    return { value: `(${result} === ${VERDICT.true})`, isNull: nullable ? `(${result} === ${VERDICT.null})` : NEVER };
  }

  private memoizedBytes(call: Call, memo: string, dictionary: string, slot: string): Operand {
    const { code } = this;
    const bounds = code.hoist('bounds', `${memo}.bounds(${dictionary})`);
    const [start, end] = [`${bounds}[2 * ${slot}]`, `${bounds}[2 * ${slot} + 1]`];
    let nullable = false;
    code.block(`if (${end} === ${NO_END.unknown})`, () => {
      this.insideMemo = true;
      const { slice, isNull } = asSlice(call, this.call(call), this);
      this.insideMemo = false;
      nullable = isNull !== NEVER;
      code.line(`if (${isNull}) ${end} = ${NO_END.null}; else ${memo}.keep(${slot}, ${bytesOf(slice as Slice)});`);
    });
    const view = code.define('view', `${memo}.text.view`);
    return sliceOperand(call.type, { view, start, end }, nullable ? `(${end} === ${NO_END.null})` : NEVER);
  }
}

// A condition as tests of columns against constants: the form that statistics, files and other stores can answer.
import type { Value } from '../columnar/values/value.ts';
import { conjuncts, disjuncts } from './build-expression.ts';
import type { Attribute, Call, Expr } from './expression.ts';

export type Inequality = '<' | '<=' | '>' | '>=';

type Constant = NonNullable<Value>;

/**
 * `subject` is mostly a column or a field of one, but may be any expression; whoever cannot answer a test takes it to
 * pass. Constants have the subject's type. Only `isNull` passes a NULL.
 */
export type ColumnTest = { readonly subject: Expr } & (
  | { readonly kind: 'isNull' | 'isNotNull' }
  | { readonly kind: 'in' | 'notIn'; readonly values: readonly Constant[] }
  | { readonly kind: Inequality | 'startsWith'; readonly value: Constant }
);

/** It has no negation, so letting more rows through any part lets more through the whole. */
export type ColumnPredicate = ColumnTest | { readonly kind: 'and' | 'or'; readonly parts: readonly ColumnPredicate[] };

const NEVER: ColumnPredicate = { kind: 'or', parts: [] };

const MIRRORED: Readonly<Record<string, string>> = {
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
  '=': '=',
  '<=>': '<=>',
};

/** The comparison that says the same with its operands exchanged. */
export const mirrored = (fn: string): string => MIRRORED[fn];

/** The first argument and the values of the others, if those are all literals. */
function againstLiterals({ fn, args }: Call): { fn: string; subject: Expr; values: Value[] } | undefined {
  const isMirrored = args[0]?.kind === 'literal' && Object.hasOwn(MIRRORED, fn);
  const [subject, ...others] = isMirrored ? args.toReversed() : args;
  if (!others.every((other) => other.kind === 'literal')) return undefined;
  return { fn: isMirrored ? mirrored(fn) : fn, subject, values: others.map(({ value }) => value) };
}

const isConstant = (value: Value): value is Constant => value !== null;

function testOf(call: Call): ColumnPredicate | undefined {
  const parts = againstLiterals(call);
  if (parts === undefined) return undefined;
  const { fn, subject, values } = parts;
  const [value] = values;
  switch (fn) {
    case 'isnull':
      return { kind: 'isNull', subject };
    case 'isnotnull':
      return { kind: 'isNotNull', subject };
    case '<=>':
      return value === null ? { kind: 'isNull', subject } : { kind: 'in', subject, values: [value] };
    case '=':
    case 'in':
      return { kind: 'in', subject, values: values.filter(isConstant) };
    case '<':
    case '<=':
    case '>':
    case '>=':
      return value === null ? NEVER : { kind: fn, subject, value };
    case 'startswith':
      return value === null ? NEVER : { kind: 'startsWith', subject, value };
    case 'not':
      return negationOf(subject);
    default:
      return undefined;
  }
}

function negationOf(condition: Expr): ColumnPredicate {
  const parts = condition.kind === 'call' ? againstLiterals(condition) : undefined;
  if (parts?.fn === 'isnull') return { kind: 'isNotNull', subject: parts.subject };
  if (parts?.fn === 'isnotnull') return { kind: 'isNull', subject: parts.subject };
  const isList = (parts?.fn === '=' || parts?.fn === 'in') && parts.values.length > 0;
  if (!isList) return { kind: 'in', subject: condition, values: [false] };
  return parts.values.every(isConstant) ? { kind: 'notIn', subject: parts.subject, values: parts.values } : NEVER;
}

/** Holds in exactly the rows where `condition` is true. A part of no known form is itself the subject, equal to true. */
export function predicateOf(condition: Expr): ColumnPredicate {
  if (condition.kind === 'call' && (condition.fn === 'and' || condition.fn === 'or')) {
    return { kind: condition.fn, parts: (condition.fn === 'and' ? conjuncts : disjuncts)(condition).map(predicateOf) };
  }
  return (condition.kind === 'call' && testOf(condition)) || { kind: 'in', subject: condition, values: [true] };
}

const isColumn = (subject: Expr, { id }: Attribute): boolean => subject.kind === 'attribute' && subject.id === id;

/** Values among which `column` must be for the predicate to hold, if it lists some. */
export function listedValues(predicate: ColumnPredicate, column: Attribute): readonly Value[] | undefined {
  if ('parts' in predicate) {
    const lists = predicate.parts.map((part) => listedValues(part, column));
    if (predicate.kind === 'and') return lists.find((list) => list !== undefined);
    return lists.every((list) => list !== undefined) ? lists.flat(1) : undefined;
  }
  if (!isColumn(predicate.subject, column)) return undefined;
  return predicate.kind === 'in' ? predicate.values : predicate.kind === 'isNull' ? [null] : undefined;
}

// Loosens types and expressions, for the places where NULL may turn up after they were resolved.
import { arrayOf, type DataType, mapOf, structOf } from '../columnar/data-type.ts';
import type { Expr } from '../plan/expression.ts';
import { asNullable } from '../plan/walk/walk-plan.ts';
import type { Scope } from './scope.ts';

/** The same type, admitting NULL at every level inside. */
export function admitNulls(type: DataType): DataType {
  if (type.kind === 'array') return arrayOf(admitNulls(type.element));
  if (type.kind === 'map') return mapOf(admitNulls(type.key), admitNulls(type.value));
  if (type.kind !== 'struct') return type;
  return structOf(type.fields.map((field) => ({ ...field, type: admitNulls(field.type), nullable: true })));
}

export const loosened = <E extends Expr>(expr: E): E => ({ ...expr, type: admitNulls(expr.type), nullable: true });

export const nullableScope = (scope: Scope): Scope =>
  scope.map((column) => ({ ...column, attribute: asNullable(column.attribute) }));

// Lines up the columns of two inputs, and the fields inside them, by name.
import { didYouMean } from '../../../packages/diagnostics/nearest-names.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, type Field, NULL, sameType } from '../../columnar/data-type.ts';
import { literal } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import type { Environment } from '../environment.ts';
import { quoted } from '../errors.ts';
import { type FieldValue, fieldsOf, mapElements, rebuildStruct } from '../expressions/fields.ts';
import { project, type ScopedPlan } from '../scoped-plan.ts';
import { computedItem, passedItem } from '../select/select-list.ts';

type Slot = Pick<Field, 'name' | 'type'>;

export function alignByName(
  left: ScopedPlan,
  right: ScopedPlan,
  allowMissing: boolean,
  env: Environment,
): [ScopedPlan, ScopedPlan] {
  const slotsOf = ({ scope }: ScopedPlan): Slot[] =>
    scope.columns.map(({ name, attribute }) => {
      if (scope.named(name).length === 1) return { name, type: attribute.type };
      throw new SparkError('COLUMN_ALREADY_EXISTS', `A union by name cannot tell the columns ${quoted(name)} apart.`);
    });
  const layout = mergeSlots(slotsOf(left), slotsOf(right), allowMissing, env);
  const align = ({ plan, scope }: ScopedPlan): ScopedPlan => {
    const items = layout.map(({ name, type }) => {
      const column = scope.named(name).at(0);
      const expr = column ? arrange(column.attribute, type, env) : literal(null, NULL);
      return column && expr === column.attribute ? passedItem(column) : computedItem(expr, name);
    });
    const columns = items.map(({ column, expr }) => ({ attribute: column.attribute, expr }));
    return { plan: project(plan, columns), scope: scope.with(items.map(({ column }) => column)) };
  };
  return [align(left), align(right)];
}

/** The left side's slots, then those that only the right has. Only the names in the types matter. */
function mergeSlots(left: readonly Slot[], right: readonly Slot[], allowMissing: boolean, env: Environment): Field[] {
  const others = new Map(right.map((slot) => [env.fold(slot.name), slot]));
  if (!allowMissing && left.length !== right.length) {
    throw new SparkError(
      'NUM_COLUMNS_MISMATCH',
      `The sides of a union by name have ${left.length} and ${right.length} columns or fields. Set allowMissingColumns.`,
    );
  }
  const merged = left.map(({ name, type }) => {
    const other = others.get(env.fold(name));
    others.delete(env.fold(name));
    if (other || allowMissing) return { name, type: other ? mergeTypes(type, other.type, allowMissing, env) : type };
    throw new SparkError(
      'UNRESOLVED_COLUMN_AMONG_FIELD_NAMES',
      `The right side of a union by name has no ${quoted(name)}.${didYouMean(
        name,
        right.map((slot) => slot.name),
      )}`,
    );
  });
  return [...merged, ...others.values()].map((slot) => ({ ...slot, nullable: true }));
}

function mergeTypes(left: DataType, right: DataType, allowMissing: boolean, env: Environment): DataType {
  if (left.kind === 'array' && right.kind === 'array') {
    return { ...left, element: mergeTypes(left.element, right.element, allowMissing, env) };
  }
  if (left.kind !== 'struct' || right.kind !== 'struct') return left;
  return { ...left, fields: mergeSlots(left.fields, right.fields, allowMissing, env) };
}

/** Gives the structs in `value` the fields of `layout`, in its order. */
function arrange(value: Expr, layout: DataType, env: Environment): Expr {
  const { type } = value;
  if (sameType(type, layout)) return value;
  if (type.kind === 'array' && layout.kind === 'array') {
    return mapElements(value, (element) => arrange(element, layout.element, env), env);
  }
  if (type.kind !== 'struct' || layout.kind !== 'struct') return value;
  const own = new Map(fieldsOf(value, type).map(({ name, expr }) => [env.fold(name), expr]));
  const fields = layout.fields.map(({ name, type: inner }): FieldValue => {
    const field = own.get(env.fold(name));
    return { name, expr: field ? arrange(field, inner, env) : literal(null, NULL) };
  });
  return rebuildStruct(value, fields, env);
}

// Reads and changes the parts of structs, arrays and maps.
import { didYouMean } from '../../../packages/diagnostics/nearest-names.ts';
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { type DataType, NULL, STRING, type StructType } from '../../columnar/data-type.ts';
import { sqlTypeName } from '../../functions/coercion/cast-rules.ts';
import { getField } from '../../functions/declare.ts';
import type { UnboundLambda } from '../../functions/definition.ts';
import { isNull, literal, newAttribute } from '../../plan/build-expression.ts';
import type { Expr } from '../../plan/expression.ts';
import type { NameParts } from '../../plan/unresolved/expression.ts';
import type { Environment } from '../environment.ts';
import { quoted } from '../errors.ts';
import { builtIn, resolveBuiltIn } from './built-in.ts';
import type { Resolved } from './context.ts';

/** `base.a.b`, named after its last part. */
export function pickFields(base: Resolved, fields: NameParts, env: Environment): Resolved {
  return fields.reduce(
    (from, name) => ({ ...extractValue(from, { expr: literal(name, STRING), text: () => name }, env), name }),
    base,
  );
}

export function extractValue(base: Resolved, key: Resolved, env: Environment): Resolved {
  const { type } = base.expr;
  const name = key.expr.kind === 'literal' && typeof key.expr.value === 'string' ? key.expr.value : undefined;
  const dotted = (): string => `${base.text()}.${name}`;
  const subscripted = (): string => `${base.text()}[${key.text()}]`;
  if (type.kind === 'struct') {
    if (name !== undefined) return { expr: getField(base.expr, fieldOrdinal(type, name, env)), text: dotted };
    throw new SparkError(
      'INVALID_EXTRACT_FIELD_TYPE',
      `A field of the struct ${quoted(base.text())} is chosen by a string literal, not by ${quoted(key.text())}.`,
    );
  }
  if (type.kind === 'array' && type.element.kind === 'struct' && name !== undefined) {
    const ordinal = fieldOrdinal(type.element, name, env);
    return { expr: mapElements(base.expr, (element) => getField(element, ordinal), env), text: dotted };
  }
  if (type.kind === 'null') return { expr: literal(null, NULL), text: subscripted };
  if (type.kind === 'array' || type.kind === 'map') {
    return { expr: builtIn(env, 'subscript', base.expr, key.expr), text: subscripted };
  }
  throw new SparkError(
    'INVALID_EXTRACT_BASE_FIELD_TYPE',
    `${quoted(base.text())} is ${sqlTypeName(type)}, so it has no part ${quoted(key.text())}. ` +
      'Only structs, arrays and maps have parts.',
  );
}

function fieldOrdinal({ fields }: StructType, name: string, { fold }: Environment): number {
  const ordinals = fields.flatMap((field, at) => (fold(field.name) === fold(name) ? [at] : []));
  if (ordinals.length === 1) return ordinals[0];
  if (ordinals.length > 1) {
    throw new SparkError('AMBIGUOUS_REFERENCE_TO_FIELDS', `The struct has ${ordinals.length} fields ${quoted(name)}.`);
  }
  const names = fields.map((field) => field.name);
  throw new SparkError('FIELD_NOT_FOUND', `The struct has no field ${quoted(name)}.${didYouMean(name, names)}`);
}

export function mapElements(array: Expr, change: (element: Expr) => Expr, { query }: Environment): Expr {
  const lambda: UnboundLambda = {
    parameterCount: 1,
    bind([{ type, nullable }]) {
      const element = newAttribute('element', type, nullable);
      const body = change(element);
      return { kind: 'lambda', parameters: [element], body, type: body.type, nullable: body.nullable };
    },
  };
  const args = [array, literal(null, NULL)];
  return resolveBuiltIn({ name: 'transform', args, lambdas: [undefined, lambda], query });
}

export interface FieldValue {
  readonly name: string;
  readonly expr: Expr;
}

export const fieldsOf = (struct: Expr, { fields }: StructType): FieldValue[] =>
  fields.map(({ name }, at) => ({ name, expr: getField(struct, at) }));

/** A struct of `fields` that is null whenever `original` is. */
export function rebuildStruct(original: Expr, fields: readonly FieldValue[], env: Environment): Expr {
  const struct = builtIn(env, 'named_struct', ...fields.flatMap(({ name, expr }) => [literal(name, STRING), expr]));
  return original.nullable ? builtIn(env, 'case', isNull(original), literal(null, struct.type), struct) : struct;
}

export function updateField(base: Resolved, path: NameParts, value: Resolved | undefined, env: Environment): Resolved {
  const change = (): string => (value ? `WithField(${value.text()})` : 'dropfield()');
  return { expr: updated(base.expr, path, value?.expr, env), text: () => `update_fields(${base.text()}, ${change()})` };
}

function updated(struct: Expr, [name, ...rest]: NameParts, value: Expr | undefined, env: Environment): Expr {
  const type = requireStruct(struct.type, name);
  const replacement =
    rest.length > 0 ? updated(getField(struct, fieldOrdinal(type, name, env)), rest, value, env) : value;
  const isTarget = (field: FieldValue): boolean => env.fold(field.name) === env.fold(name);
  const before = fieldsOf(struct, type);
  const added = replacement ? [{ name, expr: replacement }] : [];
  const after = before.some(isTarget)
    ? before.flatMap((field) => (isTarget(field) ? added : [field]))
    : [...before, ...added];
  if (after.length > 0) return rebuildStruct(struct, after, env);
  throw new SparkError('DATATYPE_MISMATCH.CANNOT_DROP_ALL_FIELDS', `${quoted(name)} is the struct's last field.`);
}

function requireStruct(type: DataType, field: string): StructType {
  if (type.kind === 'struct') return type;
  throw new SparkError(
    'DATATYPE_MISMATCH.UNEXPECTED_INPUT_TYPE',
    `The field ${quoted(field)} can only be set or dropped in a struct, not in ${sqlTypeName(type)}.`,
  );
}

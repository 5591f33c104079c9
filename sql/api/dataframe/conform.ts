// The plan of `df.to`: columns and fields, at any depth, are found by name and cast.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import type { DataType, Field } from '../../columnar/data-type.ts';
import { aliasNode, columnNode, literalNode, operatorNode, stringNode } from '../../plan/unresolved/build.ts';
import type { UnresolvedExpr } from '../../plan/unresolved/expression.ts';
import type { UnresolvedPlan } from '../../plan/unresolved/plan.ts';
import { sessionNameKey } from '../../sources/column-names.ts';
import type { SessionRuntime } from '../state/runtime.ts';

type NameKey = (name: string) => string;

const cast = (expr: UnresolvedExpr, type: DataType): UnresolvedExpr => ({ kind: 'cast', expr, type, try: false });

/** A field that `from` lacks is NULL. */
function picked(
  from: readonly Field[],
  to: Field,
  read: (name: string) => UnresolvedExpr,
  key: NameKey,
): UnresolvedExpr {
  const source = from.find(({ name }) => key(name) === key(to.name));
  if (source !== undefined) return cast(rearranged(read(to.name), source.type, to.type, key), to.type);
  if (to.nullable) return literalNode(null, to.type);
  throw new SparkError('UNRESOLVED_COLUMN.WITHOUT_SUGGESTION', `There is no \`${to.name}\`, and it cannot be NULL.`);
}

/** Puts the fields of structs in the order of `to`, since a cast goes by position. */
function rearranged(value: UnresolvedExpr, from: DataType, to: DataType, key: NameKey): UnresolvedExpr {
  const each = (name: string, input: UnresolvedExpr, parameters: string[], at: number, types: [DataType, DataType]) => {
    const member = columnNode(parameters[at]);
    const body = rearranged(member, ...types, key);
    return body === member ? input : operatorNode(name, [input, { kind: 'lambda', parameters, body }]);
  };
  if (from.kind === 'array' && to.kind === 'array')
    return each('transform', value, ['x'], 0, [from.element, to.element]);
  if (from.kind === 'map' && to.kind === 'map') {
    const keyed = each('transform_keys', value, ['k', 'v'], 0, [from.key, to.key]);
    return each('transform_values', keyed, ['k', 'v'], 1, [from.value, to.value]);
  }
  if (from.kind !== 'struct' || to.kind !== 'struct') return value;
  const read = (name: string): UnresolvedExpr => ({ kind: 'extract', base: value, key: stringNode(name) });
  const fields = to.fields.flatMap((field) => [stringNode(field.name), picked(from.fields, field, read, key)]);
  return operatorNode('case', [operatorNode('isnotnull', [value]), operatorNode('named_struct', fields)]);
}

export function conformPlan(runtime: SessionRuntime, child: UnresolvedPlan, fields: readonly Field[]): UnresolvedPlan {
  return runtime.defer('to', async (request) => {
    const [from, key] = [await runtime.backend.schema(child, request), sessionNameKey(request.settings)];
    const columns = fields.map((field) => aliasNode(picked(from, field, columnNode, key), field.name));
    return { kind: 'project', child, columns };
  });
}

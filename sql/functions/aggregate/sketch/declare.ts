// What the definitions of sketch functions share.
import { SparkError } from '../../../../packages/diagnostics/spark-error.ts';
import { BINARY, type DataType, NULL, sameType } from '../../../columnar/data-type.ts';
import type { Value } from '../../../columnar/values/value.ts';
import type { Expr } from '../../../plan/expression.ts';
import { unexpectedType } from '../../coercion/implicit-cast.ts';
import { type Declaration, scalar } from '../../declare.ts';
import type { Accumulator, CallSite, ScalarFunction } from '../../definition.ts';
import { aggregateCall } from '../declare.ts';

/** Sketch functions cast nothing: an item hashes by its type, so a cast would change the sketch. */
export function exactArgument(site: CallSite, index: number, types: readonly DataType[]): Expr {
  const arg = site.args[index];
  if (types.some((type) => sameType(type, arg.type))) return arg;
  throw unexpectedType(site, index, types);
}

/** The value of an argument that sets up a sketch. `prefix` starts the names of the family's error conditions. */
export function settingArgument<T extends Value>(site: CallSite, index: number, type: DataType, prefix: string): T {
  const value = site.constant(exactArgument(site, index, [type]));
  if (value !== undefined && value !== null) return value as T;
  throw new SparkError(
    `${prefix}_MUST_BE_CONSTANT`,
    `Argument ${index + 1} of \`${site.name}\` must be a constant other than NULL.`,
  );
}

export const sketchCall = (site: CallSite, args: readonly Expr[], options: Readonly<Record<string, unknown>>): Expr =>
  aggregateCall(site, site.name, args, BINARY, { nullable: false, options });

/** Combines the sketches of the rows. `finish` sees null if there were none. */
export function combining<Sketch>(
  read: (bytes: Uint8Array) => Sketch,
  combine: (a: Sketch, b: Sketch) => Sketch,
  finish: (sketch: Sketch | null) => Value,
): Accumulator<Sketch | null> {
  const merge = (a: Sketch | null, b: Sketch | null): Sketch | null =>
    a === null ? b : b === null ? a : combine(a, b);
  return {
    create: () => null,
    add: (state, bytes: Uint8Array | null) => merge(state, bytes && read(bytes)),
    merge,
    finish,
  };
}

/** Like `scalar`, but only NULL is cast. */
export function sketchScalar(
  declaration: Declaration & { readonly takes: Readonly<Record<string, DataType>> },
): ScalarFunction {
  const definition = scalar(declaration);
  const types: DataType[] = Object.values(declaration.takes);
  return {
    ...definition,
    resolve(site) {
      for (const at of site.args.keys()) exactArgument(site, at, [types[at], NULL]);
      return definition.resolve(site);
    },
  };
}

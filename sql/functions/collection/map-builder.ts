// Builds map values, whose keys are never NULL and never repeat.
import { SparkError } from '../../../packages/diagnostics/spark-error.ts';
import { containsType, isFloating, type MapType } from '../../columnar/data-type.ts';
import { equalityKeyOf } from '../../columnar/values/ordering.ts';
import type { MapValue, Value } from '../../columnar/values/value.ts';
import type { Call, Expr } from '../../plan/expression.ts';
import { textOf } from '../cast/to-text.ts';
import { sqlTypeName } from '../coercion/cast-rules.ts';
import { typeMismatch } from '../coercion/implicit-cast.ts';
import { callOf } from '../declare.ts';
import type { CallSite } from '../definition.ts';
import { type Items, mapType } from './operands.ts';
import { MAP_KEY_DEDUP_POLICY } from './settings.ts';

/** A call whose evaluator uses `mapBuilder`. */
export function mapCall(site: CallSite, fn: string, args: readonly Expr[], type: MapType, nullable?: boolean): Call {
  if (containsType(type.key, ({ kind }) => kind === 'map')) {
    throw typeMismatch(site, 'INVALID_MAP_KEY_TYPE', `a key cannot hold a map, and ${sqlTypeName(type.key)} does`);
  }
  const lastWins = MAP_KEY_DEDUP_POLICY.get(site.query.settings) === 'LAST_WIN';
  return callOf(site, fn, args, type, nullable, lastWins ? { lastWins } : undefined);
}

export function mapBuilder(call: Call): (keys: Items, values: Items) => MapValue {
  const keyType = mapType(call).key;
  const identityOf = equalityKeyOf(keyType);
  const duplicate = (key: Value): SparkError =>
    new SparkError(
      'DUPLICATED_MAP_KEY',
      `The map would have the key ${textOf(keyType, call.context.timeZone)(key)} twice. ` +
        `To keep the last value, set ${MAP_KEY_DEDUP_POLICY.key} to LAST_WIN.`,
    );

  return (givenKeys, givenValues) => {
    const positions = new Map<unknown, number>();
    const keys: Value[] = [];
    const values: Value[] = [];
    for (const [at, key] of givenKeys.entries()) {
      if (key === null) throw new SparkError('NULL_MAP_KEY', 'The key of a map cannot be NULL.');
      const identity = identityOf(key);
      const position = positions.get(identity);
      if (position !== undefined && !call.options?.lastWins) throw duplicate(key);
      if (position === undefined) {
        positions.set(identity, keys.length);
        keys.push(isFloating(keyType) ? (key as number) + 0 : key);
      }
      values[position ?? keys.length - 1] = givenValues[at];
    }
    return { keys, values };
  };
}

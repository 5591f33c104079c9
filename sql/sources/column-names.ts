// Matches column names as the session does.
import { didYouMean } from '../../packages/diagnostics/nearest-names.ts';
import { SparkError } from '../../packages/diagnostics/spark-error.ts';
import type { SettingValues } from '../../packages/settings/setting.ts';
import type { Field } from '../columnar/data-type.ts';
import { CASE_SENSITIVE } from '../plan/settings.ts';

/** Gives equal keys to names that mean the same column. */
export type NameKey = (name: string) => string;

export const nameKeyOf = (caseSensitive: boolean): NameKey => (caseSensitive ? String : (name) => name.toLowerCase());

export const sessionNameKey = (settings: SettingValues): NameKey => nameKeyOf(CASE_SENSITIVE.get(settings));

export function ordinalsOf(names: readonly string[], schema: readonly Field[], role: string, key: NameKey): number[] {
  requireDistinctNames(names, key);
  return names.map((name) => {
    const ordinal = schema.findIndex((field) => key(field.name) === key(name));
    if (ordinal >= 0) return ordinal;
    const advice = didYouMean(
      name,
      schema.map((field) => field.name),
    );
    throw new SparkError('COLUMN_NOT_DEFINED_IN_TABLE', `The ${role} column \`${name}\` is not in the data.${advice}`);
  });
}

export function requireDistinctNames(names: readonly string[], key: NameKey): void {
  const seen = new Set<string>();
  for (const name of names) {
    if (seen.has(key(name))) {
      throw new SparkError('COLUMN_ALREADY_EXISTS', `Two columns are named \`${name}\`. Rename or drop one of them.`);
    }
    seen.add(key(name));
  }
}

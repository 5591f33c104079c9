// What the session gives CSV and JSON where their options are silent.
import type { SettingType, SettingValues } from '../../../packages/settings/setting.ts';
import type { Options } from '../../functions/records/options.ts';
import type { RecordDefaults } from '../../functions/records/record-options.ts';
import { sessionTimeZone } from '../../plan/settings.ts';

export const recordDefaults = (settings: SettingValues): RecordDefaults => ({
  timeZone: sessionTimeZone(settings),
  settings,
});

const ratio: SettingType<number> = {
  expected: 'a number above 0 and at most 1',
  parse: (text) => (Number(text) > 0 && Number(text) <= 1 ? Number(text) : undefined),
};

/** The share of `splits` from which a schema is inferred: the first, and others at even steps. */
export function sampledSplits<Split>(splits: readonly Split[], options: Options): Split[] {
  const share = options.parsed('samplingRatio', ratio) ?? 1;
  return splits.filter((_, index) => Math.floor(index * share) > Math.floor((index - 1) * share));
}

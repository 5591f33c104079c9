// Settings for dates and times.
import { defineSetting, type SettingValues } from '../../../packages/settings/setting.ts';
import { oneOf } from '../../../packages/settings/setting-types.ts';
import { type DataType, TIMESTAMP, TIMESTAMP_NTZ } from '../../columnar/data-type.ts';

export const TIMESTAMP_TYPE = defineSetting({
  key: 'spark.sql.timestampType',
  type: oneOf('TIMESTAMP_LTZ', 'TIMESTAMP_NTZ'),
  default: 'TIMESTAMP_LTZ',
  doc: 'What the type and the literal TIMESTAMP mean, and what `to_timestamp` and `make_timestamp` give.',
});

export const TIME_PARSER_POLICY = defineSetting({
  key: 'spark.sql.legacy.timeParserPolicy',
  type: oneOf('CORRECTED', 'LEGACY'),
  default: 'CORRECTED',
  doc: "Under LEGACY, date-time patterns are Spark 2's: numbers have any width, and text after the pattern is ignored.",
});

export const hasLegacyPatterns = (settings: SettingValues): boolean => TIME_PARSER_POLICY.get(settings) === 'LEGACY';

export const defaultTimestampType = (settings: SettingValues): DataType =>
  TIMESTAMP_TYPE.get(settings) === 'TIMESTAMP_NTZ' ? TIMESTAMP_NTZ : TIMESTAMP;

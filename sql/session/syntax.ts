// How a session's settings bear on the reading of SQL text.
import type { SettingValues } from '../../packages/settings/setting.ts';
import { TIMESTAMP_TYPE } from '../functions/datetime/settings.ts';
import type { ParserOptions } from '../parser/parse.ts';
import { ANSI_ENABLED } from '../plan/settings.ts';
import { DOUBLE_QUOTED_IDENTIFIERS, QUOTED_REGEX_COLUMN_NAMES } from './settings.ts';

export const parserOptionsOf = (settings: SettingValues): ParserOptions => ({
  doubleQuotedIdentifiers: DOUBLE_QUOTED_IDENTIFIERS.get(settings) && ANSI_ENABLED.get(settings),
  quotedRegexColumnNames: QUOTED_REGEX_COLUMN_NAMES.get(settings),
  timestampType: TIMESTAMP_TYPE.get(settings) === 'TIMESTAMP_NTZ' ? 'timestampNtz' : 'timestamp',
});

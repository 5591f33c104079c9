// Which settings are secrets.
import { USUAL_SECRET_NAMES } from '../diagnostics/secrets.ts';
import { defineSetting, type SettingType } from './setting.ts';

const pattern: SettingType<RegExp> = {
  expected: 'a regular expression',
  parse(value) {
    try {
      return new RegExp(value.replace(/^\(\?i\)/, ''), 'i');
    } catch {
      return undefined;
    }
  },
};

export const REDACTION_PATTERN = defineSetting({
  key: 'spark.redaction.regex',
  type: pattern,
  default: `(?i)${USUAL_SECRET_NAMES}`,
  doc: 'Settings and options that match it are hidden in SET, errors, the web UI and the event log, and are not stored in the catalog.',
});

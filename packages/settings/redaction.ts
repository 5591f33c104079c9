// Which settings are secrets.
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

export const HIDDEN = '*********(redacted)';

export const REDACTION_PATTERN = defineSetting({
  key: 'spark.redaction.regex',
  type: pattern,
  default: '(?i)secret|password|token|access[.]?key|credential',
  doc: 'Settings and options that match it are hidden in SET, the web UI and the event log.',
});

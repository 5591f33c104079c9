// Hides secrets in what an application shows or stores, by that application's own pattern of names.
import { HIDDEN, hideSecrets } from '../diagnostics/secrets.ts';
import { REDACTION_PATTERN } from '../settings/redaction.ts';
import type { SettingValues } from '../settings/setting.ts';

export class Redactor {
  private readonly pattern: RegExp;

  constructor(settings: SettingValues) {
    this.pattern = REDACTION_PATTERN.get(settings);
  }

  /** As in Spark, a value is hidden if it or its key matches. */
  settings(settings: SettingValues): SettingValues {
    const isSecret = (key: string, value: string): boolean => this.pattern.test(key) || this.pattern.test(value);
    const shown = (key: string, value: string): string => (isSecret(key, value) ? HIDDEN : this.text(value));
    return Object.fromEntries(
      Object.entries(settings).map(([key, value]) => [key, key === REDACTION_PATTERN.key ? value : shown(key, value)]),
    );
  }

  text(text: string): string;
  text(text: string | undefined): string | undefined;
  text(text: string | undefined): string | undefined {
    return text && hideSecrets(text, this.pattern);
  }
}

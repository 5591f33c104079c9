// Hides secrets in what is shown or stored: the values of settings, and assignments and URLs inside any text.

import { HIDDEN, REDACTION_PATTERN } from '../settings/redaction.ts';
import type { SettingValues } from '../settings/setting.ts';

const QUOTED = /'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"/.source;
/** What follows the name in `key=value`, a plan's `key#1 = value`, `key 'value'`, `'key' = 'value'` and `option('key', 'value')`. */
const VALUE = new RegExp(`([\\w.#-]*['"\`]?\\s*(?:=>?|:|(?<=['"]),|(?=['"]))\\s*)(?:${QUOTED}|[^\\s'"&;,)]+)`, 'y');
const URL_PASSWORD = /(:\/\/[^\s:/@]*:)[^\s/@]+@/g;
const URL_SIGNATURE = /([?&](?:sig|delegation|x-amz-signature)=)[^\s&'"`]+/gi;
/** A shorter secret would match ordinary words. */
const SHORTEST_SOUGHT = 8;

export class Redactor {
  private readonly pattern: RegExp;
  /** The values of secret settings, which are hidden wherever they turn up. */
  private readonly secrets: readonly string[];

  constructor(settings: SettingValues) {
    this.pattern = REDACTION_PATTERN.get(settings);
    this.secrets = Object.entries(settings)
      .filter(([key, value]) => this.pattern.test(key) && value.length >= SHORTEST_SOUGHT)
      .map(([, value]) => value);
  }

  /** As in Spark, a value is hidden if it or its key matches. */
  settings(settings: SettingValues): SettingValues {
    const isSecret = (key: string, value: string): boolean =>
      key !== REDACTION_PATTERN.key && (this.pattern.test(key) || this.pattern.test(value));
    return Object.fromEntries(
      Object.entries(settings).map(([key, value]) => [key, isSecret(key, value) ? HIDDEN : this.text(value)]),
    );
  }

  text(text: string): string;
  text(text: string | undefined): string | undefined;
  text(text: string | undefined): string | undefined {
    if (text === undefined) return undefined;
    const known = this.secrets.reduce((rest, secret) => rest.replaceAll(secret, HIDDEN), text);
    return this.assignments(known).replace(URL_PASSWORD, `$1${HIDDEN}@`).replace(URL_SIGNATURE, `$1${HIDDEN}`);
  }

  private assignments(text: string): string {
    let [result, copied] = ['', 0];
    for (const name of text.matchAll(new RegExp(this.pattern, 'gi'))) {
      if (name.index < copied) continue;
      const nameEnd = name.index + name[0].length;
      VALUE.lastIndex = nameEnd;
      const assignment = VALUE.exec(text);
      if (assignment === null || text.startsWith(HIDDEN, nameEnd + assignment[1].length)) continue;
      result += `${text.slice(copied, nameEnd)}${assignment[1]}${HIDDEN}`;
      copied = VALUE.lastIndex;
    }
    return result + text.slice(copied);
  }
}

// Hides secrets in text: values that are assigned to a secret's name, passwords in URLs, and the values of the secret
// settings and options that this process has been given, wherever they turn up.

export const HIDDEN = '*********(redacted)';

export const USUAL_SECRET_NAMES =
  'secret(?!ar)|passw(or)?d|pwd|passphrase|token(?!i[sz])|credential|authorization|(access|account|api|private)[._-]?key';

/** Such a name tells of a secret and holds none, as `token.file` and `maxTokens` do. */
const DESCRIBING_NAME =
  /(enabled|provider|file|path|dir|endpoint|ur[il]|type|regex|count|length|size|limit|timeout|interval|column|tokens)$/i;

const QUOTED = String.raw`(?:'(?:[^'\\]|\\.)*(?:'|$))+|"(?:[^"\\]|\\.)*(?:"|$)|\\"[^"]*"`;
const BARE = String.raw`(?:Bearer |Basic )?[^\s'"&;,)]+`;
/** What follows the match in `key=value`, a plan's `key#1 = value`, `key: value`, `key 'value'`, `('key', 'value')` and `--key value`. */
const ASSIGNMENT = new RegExp(
  String.raw`(?<rest>[\w.#-]{0,100})(?:\\?['"\x60]|(?!['"]))` +
    String.raw`(?<sign>\s*=[=>]?\s*| ?:[ \t]*|(?<=['"]),\s*(?=['"])|\s+(?=['"])|(?<=(?:^|\s)--[\w.-]{1,100}) (?!-))(?<value>${QUOTED}|${BARE})`,
  'ys',
);
const URL_PASSWORD = /(:\/\/[^\s:/@]*:)(?!\d+\/)[^\s@]{1,200}@/g;
const URL_SIGNATURE = /([?&](?:sig|delegation|x-amz-signature)=)[^\s&'"`]+/gi;
const SHORTEST_TOKEN = 16;
/** A program that renews its tokens would otherwise gather them without end. */
const MOST_KNOWN = 500;

let secretNames = new RegExp(USUAL_SECRET_NAMES, 'i');
const known = new Set<string>();
let knownPattern: RegExp | undefined;

export function useSecretNames(pattern: RegExp): void {
  secretNames = pattern;
}

export const isSecret = (name: string, value: string): boolean =>
  secretNames.test(name) && !DESCRIBING_NAME.test(name) && !/^(true|false|)$/i.test(value);

export function rememberSecrets(values: Readonly<Record<string, string>>): void {
  for (const [name, value] of Object.entries(values)) {
    if (known.has(value) || !isSecret(name, value)) continue;
    if (known.add(value).size > MOST_KNOWN) known.delete(known.values().next().value as string);
    knownPattern = undefined;
  }
}

const literally = (text: string): string => text.replace(/[^\w\s]/g, '\\$&');

/** A short secret could be part of any word, so it is sought as a whole word, and the shortest only in quotes. */
function sought(secret: string): string {
  if (secret.length >= 8) return literally(secret);
  return secret.length >= 3 ? `(?<![\\w-])${literally(secret)}(?![\\w-])` : `(?<=['"])${literally(secret)}(?=['"])`;
}

/** As in a URL. Half of a surrogate pair has no such form, and is replaced first. */
const percentEncoded = (text: string): string => encodeURIComponent(Buffer.from(text).toString());

function hideKnown(text: string): string {
  if (known.size === 0) return text;
  if (knownPattern === undefined) {
    const spellings = new Set([...known].flatMap((secret) => [secret, percentEncoded(secret)]));
    knownPattern = new RegExp(
      [HIDDEN, ...[...spellings].sort((a, b) => b.length - a.length)].map(sought).join('|'),
      'g',
    );
  }
  return text.replace(knownPattern, HIDDEN);
}

/** A place such as `token.js:2`, a parser's `Unexpected token '<'`, or a sentence that goes on after a colon. */
function isProse(before: string, name: string, sign: string, value: string, after: string): boolean {
  if (sign.includes('=') || before === '--') return false;
  if (sign === ':' && /\.\w{1,4}$/.test(name) && /^\d+(:\d+)?:?$/.test(value)) return true;
  if (/^token$/i.test(name) && /[a-z] $/.test(before) && value.length < SHORTEST_TOKEN) return true;
  return sign.endsWith(' ') && /^[a-z]+$/i.test(value) && /^ [a-z]+\b(?![:=])/i.test(after);
}

/** Goes by the form of the text alone. */
export function hideAssigned(text: string, names = secretNames): string {
  let [result, copied] = ['', 0];
  for (const { 0: match, index } of names.test(text) ? text.matchAll(new RegExp(names, 'gi')) : []) {
    if (index < copied) continue;
    ASSIGNMENT.lastIndex = index + match.length;
    const { rest = '', sign = '', value } = ASSIGNMENT.exec(text)?.groups ?? {};
    const [name, end] = [match + rest, ASSIGNMENT.lastIndex];
    if (value === undefined || text.startsWith(HIDDEN, end - value.length) || DESCRIBING_NAME.test(name)) continue;
    if (isProse(text.slice(Math.max(index - 2, 0), index), name, sign, value, text.slice(end, end + 40))) continue;
    result += text.slice(copied, end - value.length) + HIDDEN;
    copied = end;
  }
  return (result + text.slice(copied)).replace(URL_PASSWORD, `$1${HIDDEN}@`).replace(URL_SIGNATURE, `$1${HIDDEN}`);
}

export const hideSecrets = (text: string, names = secretNames): string => hideAssigned(hideKnown(text), names);

/** Options or properties as they may be shown or stored. A value such as a connection string loses only its secret. */
export const withoutSecrets = (values: Readonly<Record<string, string>>): Record<string, string> =>
  Object.fromEntries(
    Object.entries(values).map(([name, value]) => [
      name,
      isSecret(name, value) ? HIDDEN : /=|:\/\//.test(value) ? hideAssigned(value) : value,
    ]),
  );

// SET and RESET, whose values are raw text that need not be made of SQL's tokens.
import type { Command } from '../../plan/unresolved/command.ts';

const LEADING_COMMENTS = /^(?:\s+|--.*|\/\*(?!\+)[\s\S]*?\*\/)/;
const KEY = '(?:`((?:[^`]|``)+)`|([\\w.:-]+))';
const SETTING = new RegExp(`^(re)?set(?:\\s+${KEY}\\s*(?:=([\\s\\S]*))?)?$`, 'i');

export function withoutLeadingComments(sql: string): string {
  let text = sql;
  for (let lead = LEADING_COMMENTS.exec(text); lead !== null; lead = LEADING_COMMENTS.exec(text)) {
    text = text.slice(lead[0].length);
  }
  return text;
}

function withoutPadding(sql: string): string {
  const text = withoutLeadingComments(sql);
  let end = text.length;
  while (end > 0 && /[\s;]/.test(text[end - 1])) end--;
  return text.slice(0, end);
}

export function settingStatement(sql: string): Command | undefined {
  const match = SETTING.exec(withoutPadding(sql));
  if (match === null) return undefined;
  const [, reset, quotedKey, plainKey, rawValue]: (string | undefined)[] = match;
  const key = quotedKey?.replaceAll('``', '`') ?? plainKey;
  if (reset !== undefined) return rawValue === undefined ? { kind: 'reset', key } : undefined;
  if (key === '-v') return { kind: 'set', verbose: true };
  return { kind: 'set', key, value: rawValue?.trim().replace(/^`(.*)`$/, '$1') };
}

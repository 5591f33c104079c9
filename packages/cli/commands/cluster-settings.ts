// The flags by which every command takes settings.
import { readFileSync } from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import { LOG_LEVEL } from '../../core/conf/settings.ts';
import { SparkError } from '../../diagnostics/spark-error.ts';
import type { SettingType, SettingValues } from '../../settings/setting.ts';

export interface SettingFlags {
  readonly conf?: readonly (readonly [key: string, value: string])[];
  readonly propertiesFile?: string;
  readonly logLevel?: string;
}

function addPair(text: string, earlier: SettingFlags['conf'] = []): SettingFlags['conf'] {
  const equals = text.indexOf('=');
  if (equals < 1) throw new InvalidArgumentError('Write it as key=value.');
  return [...earlier, [text.slice(0, equals), text.slice(equals + 1)]];
}

export const withSettingFlags = (command: Command): Command =>
  command
    .option('-c, --conf <key=value>', 'a setting; repeat the flag for more', addPair)
    .option('--properties-file <file>', 'a file of settings, one "key value" or "key=value" a line')
    .option(
      '--log-level <level>',
      'the least severe messages to print: debug, info, warn, error or off',
      parsedAs(LOG_LEVEL.type),
    );

/** A parser of a flag's value, for commander. */
export const parsedAs =
  <T>(type: SettingType<T>) =>
  (text: string): T => {
    const value = type.parse(text);
    if (value === undefined) throw new InvalidArgumentError(`It must be ${type.expected}.`);
    return value;
  };

const ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', f: '\f' };

const unescapeProperty = (text: string): string =>
  text.replace(/\\(?:u([\da-fA-F]{4})|(.))/g, (_, hex, character) =>
    hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (ESCAPES[character] ?? character),
  );

/** Reads Java's properties format, which `spark-defaults.conf` is in. */
export function parseProperties(text: string): SettingValues {
  const entries = text.matchAll(/^[ \t]*(?![#!])((?:\\.|[^\s:=\\])+)[ \t]*[:=]?((?:\\\r?\n|\\.|[^\\\r\n])*)/gm);
  const joinLines = (value: string): string => value.replace(/\\\r?\n[ \t]*/g, '').trim();
  return Object.fromEntries(Array.from(entries, ([, key, value]) => [key, joinLines(value)].map(unescapeProperty)));
}

function readProperties(path: string): SettingValues {
  try {
    return parseProperties(readFileSync(path, 'utf8'));
  } catch (cause) {
    const message = `The properties file ${path} cannot be read: ${(cause as Error).message}`;
    throw new SparkError('PATH_NOT_FOUND', message, { cause });
  }
}

/** `--conf` wins over the file. */
export const settingsFrom = ({ conf = [], propertiesFile, logLevel }: SettingFlags): SettingValues => ({
  ...(propertiesFile === undefined ? {} : readProperties(propertiesFile)),
  ...Object.fromEntries(conf),
  ...(logLevel === undefined ? {} : { [LOG_LEVEL.key]: logLevel }),
});

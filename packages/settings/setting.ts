// Typed `spark.*` settings. Each layer declares its own; the docs page and the spelling check read this registry.
import { SparkError } from '../diagnostics/spark-error.ts';

/** Settings as the user gave them. Plain data, so it travels with tasks. */
export type SettingValues = Readonly<Record<string, string>>;

/** Reads a value from text, or gives `undefined` if the text is not `expected`. */
export interface SettingType<T> {
  readonly expected: string;
  parse(text: string): T | undefined;
}

export interface SettingDeclaration<T> {
  readonly key: string;
  readonly type: SettingType<T>;
  /** As a user would write it. */
  readonly default?: string;
  readonly doc: string;
}

export interface Setting<T> extends SettingDeclaration<T> {
  /** The value in force. Throws if the user's text does not parse. */
  get(values: SettingValues): T;
}

const declared = new Map<string, Setting<unknown>>();

export const declaredSettings = (): ReadonlyMap<string, Setting<unknown>> => declared;

export function defineSetting<T>(declaration: SettingDeclaration<T> & { default: string }): Setting<T>;
export function defineSetting<T>(declaration: SettingDeclaration<T>): Setting<T | undefined>;
export function defineSetting<T>(declaration: SettingDeclaration<T>): Setting<T | undefined> {
  const { key, type } = declaration;
  const setting: Setting<T | undefined> = {
    ...declaration,
    get(values) {
      const text = values[key] ?? declaration.default;
      if (text === undefined) return undefined;
      const value = type.parse(text);
      if (value !== undefined) return value;
      throw new SparkError('INVALID_CONF_VALUE.TYPE_MISMATCH', `${key} is '${text}', but must be ${type.expected}.`);
    },
  };
  declared.set(key, setting);
  return setting;
}

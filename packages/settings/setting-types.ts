// The kinds of value that a setting can have, spelt as in Spark.
import type { SettingType } from './setting.ts';

export const text: SettingType<string> = { expected: 'text', parse: (value) => value };

export const flag: SettingType<boolean> = {
  expected: 'true or false',
  parse: (value) => (/^\s*(true|false)\s*$/i.test(value) ? /true/i.test(value) : undefined),
};

export const integer = (least = 0): SettingType<number> => ({
  expected: `a whole number, ${least} or more`,
  parse: (value) => (/^\s*-?\d+\s*$/.test(value) && Number(value) >= least ? Number(value) : undefined),
});

export const fraction: SettingType<number> = {
  expected: 'a number, 0 or more',
  parse: (value) => (value.trim() !== '' && Number(value) >= 0 ? Number(value) : undefined),
};

export const oneOf = <const T extends string>(...choices: T[]): SettingType<T> => ({
  expected: `one of ${choices.join(', ')}`,
  parse: (value) => choices.find((choice) => choice.toLowerCase() === value.trim().toLowerCase()),
});

function quantity(value: string, units: ReadonlyMap<string, number>, bareUnit: string): number | undefined {
  const [, amount, unit] = /^\s*(-?\d+(?:\.\d+)?)\s*([a-z]*)\s*$/.exec(value.toLowerCase()) ?? [];
  const factor = amount === undefined ? undefined : units.get(unit || bareUnit);
  return factor === undefined ? undefined : Math.round(Number(amount) * factor);
}

const BYTE_UNITS = new Map(
  ['', 'k', 'm', 'g', 't', 'p'].flatMap((prefix, power) =>
    [prefix, `${prefix}b`, `${prefix}ib`].map((unit) => [unit, 1024 ** power] as const),
  ),
);

/** A size, read as bytes. A number without a unit counts in `bareUnit`. */
export const bytes = (bareUnit: 'b' | 'k' | 'm' = 'b'): SettingType<number> => ({
  expected: 'a size such as 512m or 2g',
  parse: (value) => quantity(value, BYTE_UNITS, bareUnit),
});

const TIME_UNITS = new Map(Object.entries({ ms: 1, s: 1e3, m: 6e4, min: 6e4, h: 36e5, d: 864e5 }));

/** A length of time, read as milliseconds. A number without a unit counts in `bareUnit`. */
export const duration = (bareUnit: 'ms' | 's' = 'ms'): SettingType<number> => ({
  expected: 'a time such as 500ms, 10s or 2min',
  parse: (value) => quantity(value, TIME_UNITS, bareUnit),
});

// The parts of a date, in integer arithmetic. Years are counted from March, so that the leap day is a year's last.
import type { InlineForm } from '../../inline/inline-form.ts';

const DAYS_PER_ERA = 146_097;
/** From 0000-03-01 to 1970-01-01. */
const DAYS_BEFORE_EPOCH = 719_468;

interface Parts {
  readonly yearFromMarch: string;
  readonly monthFromMarch: string;
  readonly dayOfYear: string;
}

const datePart =
  (partOf: (parts: Parts) => string): InlineForm =>
  ({ args }, compiler) => {
    if (args[0].type.kind !== 'date') return undefined;
    const { code } = compiler;
    const { value, isNull } = compiler.compile(args[0]);
    const era = code.define('era', `Math.floor((${value} + ${DAYS_BEFORE_EPOCH}) / ${DAYS_PER_ERA})`);
    const day = code.define('dayOfEra', `(${value} + ${DAYS_BEFORE_EPOCH} - ${era} * ${DAYS_PER_ERA}) | 0`);
    const year = code.define(
      'yearOfEra',
      `((${day} - ((${day} / 1460) | 0) + ((${day} / 36524) | 0) - ((${day} / 146096) | 0)) / 365) | 0`,
    );
    const dayOfYear = code.define('dayOfYear', `${day} - (365 * ${year} + (${year} >> 2) - ((${year} / 100) | 0))`);
    const monthFromMarch = code.define('month', `((5 * ${dayOfYear} + 2) / 153) | 0`);
    return {
      value: code.define('part', partOf({ yearFromMarch: `${year} + 400 * ${era}`, monthFromMarch, dayOfYear })),
      isNull,
    };
  };

export const year = datePart(
  ({ yearFromMarch, monthFromMarch }) => `(${yearFromMarch} + +(${monthFromMarch} >= 10)) | 0`,
);

export const month = datePart(({ monthFromMarch }) => `((${monthFromMarch} + 2) % 12) + 1`);

export const day = datePart(
  ({ monthFromMarch, dayOfYear }) => `${dayOfYear} - (((153 * ${monthFromMarch} + 2) / 5) | 0) + 1`,
);

// Numbers with a decimal comma, or with their thousands grouped.
import type { DecimalMark } from './record-options.ts';

export interface NumberStyle {
  readonly decimalMark: DecimalMark;
  /** Whether the other mark, or a space, may stand between thousands. */
  readonly isGrouped: boolean;
}

export const PLAIN_NUMBERS: NumberStyle = { decimalMark: '.', isGrouped: false };

const GROUPED = {
  // In India, the groups above the thousands have two digits: 1,23,456.
  '.': /^[+-]?[1-9]\d{0,2}([,'\u2019 \u00a0\u202f])(?:(?:\d{3}\1)*|(?<!\d{3}.)(?:\d\d,)+)\d{3}(?:\.\d*)?$/,
  ',': /^[+-]?[1-9]\d{0,2}([.'\u2019 \u00a0\u202f])\d{3}(?:\1\d{3})*(?:,\d*)?$/,
};

export const isGroupedNumber = (text: string, decimalMark: DecimalMark): boolean => GROUPED[decimalMark].test(text);

/** Respells a number with a point and no groups. What has a mark out of place comes back as no number at all. */
export function plainNumber(text: string, { decimalMark, isGrouped }: NumberStyle): string {
  const groups = isGrouped ? GROUPED[decimalMark].exec(text) : null;
  const bare = groups === null ? text : text.replaceAll(groups[1], '');
  if (decimalMark === '.') return bare;
  return bare.includes('.') ? '' : bare.replace(',', '.');
}

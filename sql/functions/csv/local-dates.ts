// Dates as people and spreadsheets write them: 31/01/2024, 1/31/2024 3:05 PM, 2024/01/31, 31 Jan 2024.
import { isValidDate, MONTH_NAMES } from '../datetime/calendar.ts';

export type DateOrder = 'dayFirst' | 'monthFirst';

const TIME = String.raw`(?:,? (?<hour>\d\d?)(?<rest>:\d\d(?::\d\d(?:\.\d+)?)?)(?: ?(?<half>[ap])m)?)?`;
const FORMS = [
  String.raw`(?<first>\d\d?)(?<mark>[./-])(?<second>\d\d?)\k<mark>(?<year>\d{4})`,
  String.raw`(?<year>\d{4})/(?<month>\d\d?)/(?<day>\d\d?)`,
  String.raw`(?<day>\d\d?)[ -](?<name>[a-z]{3,9})[ -](?<year>\d{4})`,
  String.raw`(?<name>[a-z]{3,9}) (?<day>\d\d?),? (?<year>\d{4})`,
].map((form) => new RegExp(`^${form}${TIME}$`, 'i'));

function monthNamed(word: string): number {
  const name = word.toLowerCase();
  return 1 + MONTH_NAMES.findIndex((month) => [month, month.slice(0, 3)].some((form) => form.toLowerCase() === name));
}

/** The same date, and time if any, in ISO's order. Undefined if the text is no such date, or needs an `order`. */
export function isoOfLocalDate(text: string, order: DateOrder | undefined): string | undefined {
  for (const form of FORMS) {
    const parts = form.exec(text)?.groups;
    if (parts === undefined) continue;
    const { first, second, name, year, hour, rest, half } = parts;
    if (first !== undefined && order === undefined) return undefined;
    const day = Number(parts.day ?? (order === 'dayFirst' ? first : second));
    const month = name ? monthNamed(name) : Number(parts.month ?? (order === 'dayFirst' ? second : first));
    if (!isValidDate(Number(year), month, day) || (half !== undefined && Number(hour) > 12)) return undefined;
    const date = `${year}-${month}-${day}`;
    if (hour === undefined) return date;
    return `${date} ${half === undefined ? hour : (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0)}${rest}`;
  }
  return undefined;
}

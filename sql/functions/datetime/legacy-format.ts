// `date_format` under spark.sql.legacy.timeParserPolicy=LEGACY.
import type { Exact } from '../../columnar/values/exact.ts';
import { isCall } from '../../plan/build-expression.ts';
import type { Call } from '../../plan/expression.ts';
import { lastResult } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';
import { legacyFormatter } from './patterns/legacy-pattern.ts';
import { hasLegacyPatterns } from './settings.ts';
import { zoneOfArgument } from './zone.ts';

export function legacyFormatting(call: Call): (micros: Exact, pattern: string) => string {
  const formatterOf = lastResult((pattern: string) =>
    legacyFormatter(pattern, zoneOfArgument(call, 0), 'milliseconds'),
  );
  return (micros, pattern) => formatterOf(pattern)(micros);
}

/** A TIME is newer than those patterns. */
export const orLegacy = (dateFormat: ScalarFunction): ScalarFunction => ({
  ...dateFormat,
  resolve(site) {
    const call = dateFormat.resolve(site);
    if (!hasLegacyPatterns(site.query.settings) || !isCall(call, 'date_format')) return call;
    return call.args[0].type.kind === 'time' ? call : { ...call, fn: 'legacy_date_format' };
  },
});

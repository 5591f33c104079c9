// The session that one row would make alone. In GROUP BY the analyzer merges those that meet.
import { CALENDAR_INTERVAL, STRING } from '../../columnar/data-type.ts';
import { literal } from '../../plan/build-expression.ts';
import { castTo } from '../coercion/cast-rules.ts';
import { coerceArgument } from '../coercion/implicit-cast.ts';
import { rewrite } from '../declare.ts';
import type { ScalarFunction } from '../definition.ts';

export const SESSION_WINDOW: ScalarFunction = rewrite({
  names: ['session_window'],
  parameters: ['timeColumn', 'gapDuration'],
  summary: 'As a key of GROUP BY, the `start` and `end` of a run of rows that are at most `gapDuration` apart.',
  example: [
    "SELECT count(*) FROM VALUES 0, 50, 200 AS t(x) GROUP BY session_window(timestamp_seconds(x), '1 minute') ORDER BY 1",
    '1\n2',
  ],
  resolve(site) {
    const start = coerceArgument(site, 0, 'anyTimestamp');
    const written = coerceArgument(site, 1, [STRING, CALENDAR_INTERVAL, 'dayTimeInterval']);
    const gap = written.type.kind === 'string' ? castTo(written, CALENDAR_INTERVAL, site.query) : written;
    return site.call(
      'named_struct',
      literal('start', STRING),
      start,
      literal('end', STRING),
      site.call('+', start, gap),
    );
  },
  display: () => 'session_window',
});

// The first page of the history server: the applications that it has logs of.
import type { LogEntry } from '../event-log/log-folder.ts';
import type { ApplicationInfo } from '../status/application-status.ts';
import type { Reply } from '../web/site.ts';
import { html } from './parts/html.ts';
import { framed } from './parts/layout.ts';
import { durationColumn, momentColumn, table } from './parts/table.ts';
import { badge, heading, notice, section } from './parts/widgets.ts';

export const historyPath = (appId: string): string => `/history/${encodeURIComponent(appId)}`;

const statusOf = ({ endTime }: ApplicationInfo): string => (endTime === undefined ? 'INCOMPLETE' : 'FINISHED');

export function historyPage(entries: readonly LogEntry[], query: URLSearchParams): Reply {
  const list = table<ApplicationInfo>(
    entries.flatMap(({ info }) => info ?? []).reverse(),
    [
      {
        title: 'Name',
        style: 'wide',
        value: ({ name }) => name,
        show: ({ id, name }) => html`<a href="${historyPath(id)}/jobs/">${name || id}</a>`,
      },
      { title: 'Id', value: ({ id }) => id },
      { title: 'Master', value: ({ master }) => master },
      { title: 'Status', value: statusOf, show: (info) => badge(statusOf(info)) },
      momentColumn('Started', ({ startTime }) => startTime),
      durationColumn('Duration', ({ startTime, lastUpdated }) => Math.max(0, lastUpdated - startTime)),
    ],
    { id: 'applications', query, ifEmpty: 'There is no log yet. Run an application with spark.eventLog.enabled=true.' },
  );
  const problems = entries.map(({ problem }) => problem && notice(problem, 'slow'));
  const body = [heading('Applications'), section('Newest first', list), problems];
  return framed(body, { title: 'Kindling history', subject: html`<b>History</b>`, isLive: true });
}

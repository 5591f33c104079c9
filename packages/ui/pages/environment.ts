// The page of settings: those that the application started with, and the defaults of the rest.
import { declaredSettings } from '../../settings/setting.ts';
import { html, type Markup } from './parts/html.ts';
import type { Page, PageContext } from './parts/layout.ts';
import { table } from './parts/table.ts';
import { figures, heading, section } from './parts/widgets.ts';

type Entry = readonly [key: string, value: string];

function settingTable(id: string, entries: readonly Entry[], query: URLSearchParams): Markup {
  return table<Entry>(
    entries.toSorted(([a], [b]) => (a < b ? -1 : 1)),
    [
      { title: 'Name', value: ([key]) => key, show: ([key]) => html`<code>${key}</code>` },
      { title: 'Value', value: ([, value]) => value, show: ([, value]) => html`<code class="value">${value}</code>` },
      { title: 'Meaning', style: 'wide', value: ([key]) => declaredSettings().get(key)?.doc.replaceAll('`', '') ?? '' },
    ],
    { id, query, ifEmpty: 'None.' },
  );
}

export function environmentPage({ snapshot: { settings, info }, query }: PageContext): Page {
  const defaults = [...declaredSettings().values()]
    .filter(({ key }) => !Object.hasOwn(settings, key))
    .flatMap(({ key, default: value }): Entry[] => (value === undefined ? [] : [[key, value]]));
  const body = [
    heading('Settings'),
    figures({ Application: info.id, Master: info.master }),
    section('Set at the start', settingTable('given', Object.entries(settings), query), 'Secrets are hidden.'),
    section('Defaults', settingTable('defaults', defaults, query)),
  ];
  return { tab: 'Settings', title: 'Settings', body };
}

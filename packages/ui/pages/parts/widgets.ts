// The small parts that pages are made of.
import type { Stage } from '../../status/snapshot.ts';
import { sumOf } from '../../status/tally.ts';
import { formatCount } from '../../units.ts';
import { type Content, html, type Markup } from './html.ts';

export type Tone = 'good' | 'busy' | 'bad' | 'slow' | 'retry' | 'plain';

const TONES = new Map<string, Tone>([
  ...['SUCCESS', 'SUCCEEDED', 'COMPLETE', 'COMPLETED', 'FINISHED', 'ALIVE'].map((name) => [name, 'good'] as const),
  ...['RUNNING', 'ACTIVE'].map((name) => [name, 'busy'] as const),
  ...['WAITING', 'EXCLUDED', 'INCOMPLETE'].map((name) => [name, 'slow'] as const),
  ['FAILED', 'bad'],
]);

const SUMMARY_LENGTH = 160;

export const toneOf = (status: string): Tone => TONES.get(status) ?? 'plain';

export const tag = (text: string, tone: Tone): Markup => html`<span class="tag ${tone}">${text}</span>`;

export const badge = (status: string): Markup => tag(status.toLowerCase(), toneOf(status));

export const heading = (title: Content, status?: string): Markup => html`<h1>${title} ${status && badge(status)}</h1>`;

export const section = (title: string, body: Content, aside?: Content): Markup =>
  html`<section><div class="title"><h2>${title}</h2><span>${aside}</span></div>${body}</section>`;

export const notice = (text: Content, tone: Tone): Markup => html`<p class="notice ${tone}">${text}</p>`;

export const failure = (message: string | undefined): Content =>
  message !== undefined && html`<pre class="notice bad">${message}</pre>`;

export const nothing = (text: string): Markup => html`<p class="nothing">${text}</p>`;

/** A row of labelled figures. Those without a value are left out. */
export function figures(values: Readonly<Record<string, Content>>): Markup {
  const shown = Object.entries(values).filter(([, value]) => value !== undefined && value !== false);
  return html`<dl class="figures">${shown.map(([name, value]) => html`<div><dt>${name}</dt><dd>${value}</dd></div>`)}</dl>`;
}

export function shortened(text: string, length = SUMMARY_LENGTH): string {
  const line = text.replace(/\s+/g, ' ').trim();
  return line.length <= length ? line : `${line.slice(0, length - 1)}…`;
}

/** The end of a path says more than its start. */
export const withShortPaths = (text: string): string => text.replace(/(?<=^|\s)(?:\w+:\/)?\/\S+\/(?=[^\s/])/g, '…/');

export const percent = (part: number, whole: number): string =>
  `${(whole > 0 ? Math.min(100, (100 * part) / whole) : 0).toFixed(2)}%`;

export const meter = (part: number, whole: number, label: Content, tone: Tone = 'busy'): Markup =>
  html`<span class="meter"><span class="track"><span class="${tone}" style="width: ${percent(part, whole)}"></span></span>${label}</span>`;

export function taskProgress(stages: readonly Stage[]): Markup {
  const done = sumOf(stages, (stage) => stage.numCompleteTasks);
  const total = sumOf(stages, (stage) => stage.numTasks);
  const failed = sumOf(stages, (stage) => stage.numFailedTasks);
  const label = html`${formatCount(done)}/${formatCount(total)} ${failed > 0 && tag(`${formatCount(failed)} failed`, 'bad')}`;
  return meter(done, total, label, done < total ? 'busy' : 'good');
}

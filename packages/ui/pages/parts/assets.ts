// The files that pages link to. They are part of the code, so the UI needs no network and no files of its own.
import type { Reply } from '../../web/site.ts';
import { CHART_STYLES } from './chart-styles.ts';
import { PAGE_STYLES } from './page-styles.ts';

const ICON = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 24 24">
  <path fill="#f2711c" d="M13 1c1 5 7 8 7 14a8 8 0 0 1-16 0c0-3 1.5-5 3.5-7 .3 1.6 1 2.6 2 3C9 7 10.5 3.5 13 1z"/>
  <path fill="#ffd166" d="M12.5 12c.5 2.5 3.5 3.5 3.5 6.5a4 4 0 0 1-8 0c0-2.5 3-3.5 4.5-6.5z"/>
</svg>`;

/** Fetches the page again every two seconds, but leaves it alone while the reader has something open or selected. */
const LIVE_SCRIPT = `
const main = document.querySelector('main');
let shown = main.innerHTML;

const isInUse = () => document.hidden || main.querySelector('details[open]') || !getSelection().isCollapsed;

async function refresh() {
  const page = new DOMParser().parseFromString(await (await fetch(location.href)).text(), 'text/html');
  const fresh = page.querySelector('main');
  if (fresh === null || fresh.innerHTML === shown || isInUse()) return;
  const offsets = Array.from(main.querySelectorAll('.scroll'), (pane) => pane.scrollLeft);
  shown = fresh.innerHTML;
  main.replaceChildren(...fresh.childNodes);
  main.querySelectorAll('.scroll').forEach((pane, at) => pane.scrollTo(offsets[at] ?? 0, 0));
}

for (;;) {
  await new Promise((resolve) => setTimeout(resolve, 2000));
  if (isInUse()) continue;
  document.getElementById('offline').hidden = await refresh().then(() => true, () => false);
}
`;

export const ASSETS: ReadonlyMap<string, Reply> = new Map([
  ['static/style.css', { type: 'text/css', body: PAGE_STYLES + CHART_STYLES }],
  ['static/live.js', { type: 'text/javascript', body: LIVE_SCRIPT }],
  ['static/icon.svg', { type: 'image/svg+xml', body: ICON }],
]);

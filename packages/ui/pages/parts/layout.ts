// The frame around every page.
import type { Snapshot } from '../../status/snapshot.ts';
import type { Reply } from '../../web/site.ts';
import { type Content, html } from './html.ts';

const TABS = {
  Jobs: 'jobs',
  Stages: 'stages',
  SQL: 'SQL',
  Storage: 'storage',
  Executors: 'executors',
  Settings: 'environment',
} as const;

export interface Page {
  readonly tab: keyof typeof TABS;
  readonly title: string;
  readonly body: Content;
}

export interface PageContext {
  readonly snapshot: Snapshot;
  readonly query: URLSearchParams;
  /** The path under which the application's pages are served. */
  readonly base: string;
}

interface Frame {
  readonly title: string;
  readonly navigation?: Content;
  /** What the page is about, at the right of the header. */
  readonly subject: Content;
  /** Whether the page follows what changes. */
  readonly isLive: boolean;
}

export function framed(body: Content, { title, navigation, subject, isLive }: Frame): Reply {
  const page = html`<!doctype html>
<html lang="en">
<head>
  <meta charset="utf-8">
  <meta name="viewport" content="width=device-width, initial-scale=1">
  <title>${title}</title>
  <link rel="icon" href="/static/icon.svg">
  <link rel="stylesheet" href="/static/style.css">
  ${isLive && html`<script type="module" src="/static/live.js"></script>`}
</head>
<body>
  <header>
    <a class="brand" href="/"><img src="/static/icon.svg" alt="" width="22" height="22">Kindling</a>
    <nav>${navigation}</nav>
    <span class="subject">${subject}</span>
  </header>
  <p id="offline" hidden>The server no longer answers. This is the last that it showed.</p>
  <main>${body}</main>
</body>
</html>
`;
  return { type: 'text/html', body: page.text };
}

export function applicationPage({ tab, title, body }: Page, { snapshot: { info }, base }: PageContext): Reply {
  return framed(body, {
    title: `${title} · ${info.name}`,
    navigation: Object.entries(TABS).map(
      ([name, path]) => html`<a href="${base}/${path}/" ${name === tab && html`aria-current="page"`}>${name}</a>`,
    ),
    subject: html`<b>${info.name}</b> ${info.master}`,
    isLive: base === '',
  });
}

// The style sheet of the frame, the tables and the small parts. It follows the system's light or dark scheme.

export const PAGE_STYLES = `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #fff; --line: #e2e5ea; --ink: #1c2330; --faint: #667085; --link: #1f5fd0;
  --good: #17824b; --busy: #2f6fe4; --bad: #d92d20; --slow: #b45f06; --retry: #8240d8; --amber: #f5a623;
  --mono: ui-monospace, Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #11151c; --card: #1a202a; --line: #2d3643; --ink: #e4e8ef; --faint: #98a3b5; --link: #80b0ff;
    --good: #4cc38a; --busy: #6b9dff; --bad: #ff7066; --slow: #f5b04d; --retry: #b98cff;
  }
}
.good { --tone: var(--good); }
.busy { --tone: var(--busy); }
.bad { --tone: var(--bad); }
.slow { --tone: var(--slow); }
.retry { --tone: var(--retry); }
.plain { --tone: var(--faint); }

* { box-sizing: border-box; }
body {
  margin: 0; background: var(--page); color: var(--ink);
  font: 14px/1.45 -apple-system, "Segoe UI", Roboto, "Helvetica Neue", Arial, sans-serif;
  font-variant-numeric: tabular-nums;
}
a { color: var(--link); text-decoration: none; }
a:hover { text-decoration: underline; }
code, pre { font: 12px/1.5 var(--mono); }
pre { margin: 0; white-space: pre-wrap; overflow-wrap: anywhere; }
summary { cursor: pointer; }

header { display: flex; flex-wrap: wrap; align-items: center; gap: 0 24px; padding: 0 24px; background: #1c2330; }
header a { color: #b9c2d0; }
header a:hover { color: #fff; text-decoration: none; }
header .brand { display: flex; align-items: center; gap: 6px; height: 48px; color: #fff; font-size: 17px; font-weight: 600; }
nav { display: flex; flex-wrap: wrap; }
nav a { padding: 14px 14px 11px; border-bottom: 3px solid transparent; }
nav a[aria-current] { border-color: #f2711c; color: #fff; }
.subject { margin-left: auto; max-width: 40%; overflow: hidden; color: #98a3b5; text-overflow: ellipsis; white-space: nowrap; }
.subject b { margin-right: 6px; color: #fff; font-weight: 500; }
#offline { margin: 0; padding: 8px 24px; background: var(--amber); color: #1c2330; }

main { max-width: 1440px; margin: auto; padding: 20px 24px 32px; }
h1 { margin: 0 0 14px; font-size: 22px; font-weight: 600; overflow-wrap: anywhere; }
h1 small { margin: 0 4px; color: var(--faint); font-size: 16px; font-weight: 400; }
h1 .tag { vertical-align: 3px; }
h2 { margin: 0; font-size: 14px; font-weight: 600; }

section, .figures, .statement { margin: 0 0 14px; border: 1px solid var(--line); border-radius: 8px; background: var(--card); }
.title { display: flex; flex-wrap: wrap; justify-content: space-between; align-items: baseline; padding: 12px 16px 8px; }
.title > span, .nothing, .pager { color: var(--faint); font-size: 12.5px; }
.nothing { margin: 0; padding: 4px 16px 16px; font-size: 14px; }
.statement { max-height: 200px; padding: 12px 16px; overflow: auto; font-size: 13px; }
.figures { display: flex; flex-wrap: wrap; gap: 10px 44px; padding: 12px 16px; }
dt { color: var(--faint); font-size: 12px; }
dd { margin: 0; font-size: 17px; font-weight: 500; }

.tag, .notice { background: color-mix(in srgb, var(--tone) 12%, var(--card)); }
.tag { padding: 2px 8px; line-height: 14px; border-radius: 10px; color: var(--tone); font-size: 12px; font-weight: 500; white-space: nowrap; }
.notice { max-height: 240px; margin: 0 0 14px; padding: 10px 14px; overflow: auto; border-left: 4px solid var(--tone); border-radius: 6px; }
.meter { display: inline-flex; align-items: baseline; gap: 8px; white-space: nowrap; }
.track { display: flex; align-self: center; width: 90px; height: 7px; overflow: hidden; border-radius: 4px; background: var(--line); }
.track span { background: var(--tone); }
.track .slow { background: var(--amber); }

.scroll { overflow-x: auto; }
.padded { padding: 4px 16px 14px; }
table { width: 100%; border-collapse: collapse; }
th, td { padding: 7px 10px; text-align: left; vertical-align: baseline; white-space: nowrap; }
th:first-child, td:first-child { padding-left: 16px; }
th:last-child, td:last-child { padding-right: 16px; }
th, th a { color: var(--faint); font-size: 12px; font-weight: 500; }
th[aria-sort="ascending"] a::after { content: " ↑"; }
th[aria-sort="descending"] a::after { content: " ↓"; }
td { border-top: 1px solid var(--line); }
tbody tr:hover { background: color-mix(in srgb, var(--line) 30%, transparent); }
.number { text-align: right; }
.wide { width: 100%; min-width: 220px; white-space: normal; overflow-wrap: anywhere; }
.wide > a { display: -webkit-box; overflow: hidden; -webkit-box-orient: vertical; -webkit-line-clamp: 1; }
.value { display: inline-block; width: max-content; max-width: 220px; white-space: normal; overflow-wrap: anywhere; }
.pager { display: flex; justify-content: end; gap: 16px; margin: 0; padding: 10px 16px; border-top: 1px solid var(--line); }
`;

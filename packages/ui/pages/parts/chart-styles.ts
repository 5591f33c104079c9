// The style sheet of the stage graph, the task timeline and the plan tree.

export const CHART_STYLES = `
.dag { display: block; max-width: 100%; margin-top: -4px; font-size: 12px; }
.dag text { fill: var(--ink); }
.dag a:hover { text-decoration: none; }
.dag .box { fill: var(--card); stroke: color-mix(in srgb, var(--faint) 50%, var(--card)); }
.dag a:hover .box, .dag .bad .box, .dag .busy .box { stroke: var(--tone); stroke-width: 1.5; }
.dag circle { fill: var(--tone); }
.dag .name { font-size: 13px; font-weight: 600; }
.dag .note, .dag .edge text, .dag marker path { fill: var(--faint); }
.dag .failures { fill: var(--bad); font-weight: 600; }
.dag .step rect { fill: color-mix(in srgb, var(--busy) 11%, var(--card)); }
.dag .cached rect { fill: color-mix(in srgb, var(--good) 22%, var(--card)); }
.dag .earlier { --tone: var(--faint); }
.dag .earlier .box { stroke-dasharray: 4 3; }
.dag .earlier .step { opacity: 0.55; }
.dag .edge path { fill: none; stroke: var(--faint); stroke-width: 1.4; }
.dag .broadcast path { stroke-dasharray: 4 3; }
.dag .edge text { font-size: 11px; }

.timeline { --gutter: 130px; --lane: 26px; position: relative; margin: 0 16px 14px; padding-top: 20px; }
.timeline.dense { --lane: 8px; }
.axis { position: absolute; inset: 0 0 0 var(--gutter); }
.axis span {
  position: absolute; top: 0; bottom: 0; padding-left: 4px; border-left: 1px solid var(--line);
  color: var(--faint); font-size: 11px; white-space: nowrap;
}
.executor { display: grid; grid-template-columns: var(--gutter) 1fr; align-items: center; padding: 4px 0; border-top: 1px solid var(--line); }
.who { overflow: hidden; color: var(--faint); font-size: 11px; line-height: 1.25; text-overflow: ellipsis; white-space: nowrap; }
.who b { display: block; color: var(--ink); font-size: 12px; font-weight: 500; }
.lane { position: relative; height: var(--lane); }
.lane .task {
  position: absolute; top: 1px; bottom: 1px; min-width: 2px; overflow: hidden; border-radius: 3px;
  box-shadow: -1px 0 var(--card); font-size: 11px; line-height: calc(var(--lane) - 2px); text-align: center;
}
.lane .task:hover { z-index: 2; outline: 2px solid var(--ink); text-decoration: none; }
.lane .failed, .lane .retry { z-index: 1; min-width: 5px; }
.task { color: #fff; }
.task.done { background: color-mix(in srgb, var(--busy) 38%, var(--card)); color: var(--ink); }
.task.slow { background: var(--amber); color: #1c2330; }
.task.failed { background: #d92d20; }
.task.retry { background: #8240d8; }
.task.killed { background: #8a94a6; }
.task.running { background: repeating-linear-gradient(135deg, #2f6fe4 0 6px, #5b8eec 6px 12px); }
.key { margin-left: 14px; white-space: nowrap; }
.key i { display: inline-block; width: 10px; height: 10px; margin-right: 5px; border-radius: 2px; }

.plan { --wire: 1.5px solid color-mix(in srgb, var(--faint) 60%, var(--card)); padding-bottom: 10px; overflow-x: auto; }
.operator { display: grid; grid-template-columns: minmax(360px, 1fr) 40px 100px 160px; gap: 0 24px; padding: 0 16px; line-height: 28px; }
.operator:not(.head):hover { background: color-mix(in srgb, var(--line) 30%, transparent); }
.operator.head { margin-bottom: 4px; border-bottom: 1px solid var(--line); color: var(--faint); font-size: 12px; }
.tree { display: flex; }
.words { display: flex; align-items: baseline; gap: 10px; min-width: 0; }
.words b { font-weight: 500; white-space: nowrap; }
.words code { color: var(--faint); overflow-wrap: anywhere; }
.words details { min-width: 0; color: var(--faint); }
.words summary { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.guide, .joint { position: relative; flex: none; width: 22px; }
.guide::before, .guide::after, .joint::before, .joint::after { position: absolute; content: ""; }
.guide.through::before, .guide.branch::before { inset: 0 auto 0 5px; border-left: var(--wire); }
.guide.branch::after, .guide.last::after {
  inset: 0 0 auto 5px; height: 15px; border-bottom: var(--wire); border-left: var(--wire); border-bottom-left-radius: 7px;
}
.joint.up::before { inset: 0 auto auto 5px; height: 14px; border-left: var(--wire); }
.joint.down::before { inset: 14px auto 0 5px; height: auto; border-left: var(--wire); }
.joint.up.down::before { top: 0; }
.joint::after { top: 9px; left: 0; width: 11px; height: 11px; border-radius: 50%; background: var(--busy); }
.joint.exchange::after { border-radius: 2px; background: var(--retry); transform: rotate(45deg) scale(0.9); }
`;

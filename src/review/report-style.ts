/** Neutral grays, so that the page tints no picture. */
export const STYLE = `
:root { color-scheme: dark; --line: #2c2c30; --dim: #9a9aa2; --mono: 12px ui-monospace, monospace; }
* { box-sizing: border-box; margin: 0; }
[hidden] { display: none !important; }
body { display: grid; grid-template-columns: 300px minmax(0, 1fr); height: 100vh;
  background: #18181a; color: #e6e6e9; font: 14px/1.45 system-ui, sans-serif; }
button { border: 0; background: none; color: inherit; font: inherit; cursor: pointer; }
:focus-visible { outline: 1px solid #8fb8ff; outline-offset: -1px; }
.changed { --status: #ff8fc0; } .new { --status: #8fb8ff; }
.removed { --status: #e8bd72; } .same { --status: #86c9a0; }

nav { display: flex; flex-direction: column; min-height: 0; border-right: 1px solid var(--line); }
h1 { padding: 22px 20px 0; font-size: 15px; font-weight: 600; }
#tally { padding: 2px 20px 14px; color: var(--dim); font-size: 12px; }
#frames { overflow-y: auto; padding: 0 10px 10px; scrollbar-width: thin; }
#frames button { display: grid; grid-template-columns: 44px minmax(0, 1fr) auto; gap: 0 12px;
  align-items: center; width: 100%; padding: 7px 10px; border-radius: 8px; text-align: left; }
#frames button:hover { background: #202023; }
#frames button[aria-current=true] { background: #2a2a2e; }
#frames img { grid-row: span 2; width: 44px; height: 44px; border-radius: 5px; object-fit: cover; }
#frames b { overflow: hidden; font-weight: 500; text-overflow: ellipsis; white-space: nowrap; }
#frames span { color: var(--dim); font-size: 12px; }
#frames small { grid-column: span 2; align-self: start; color: var(--status); font-size: 12px; }

main { display: grid; grid-template: auto auto minmax(200px, 1fr) 130px auto / minmax(0, 1fr);
  gap: 14px; min-height: 0; padding: 18px 28px 14px; }
h2 { overflow-wrap: anywhere; font-size: 20px; font-weight: 600; }
#verdict { color: var(--status); }
#edits { max-height: 4.5em; padding: 0; overflow-y: auto; color: var(--dim); list-style: none; scrollbar-width: thin; }
#tools { display: flex; flex-wrap: wrap; gap: 8px 16px; align-items: center; }
#pixel { flex: 1; color: var(--dim); font: var(--mono); text-align: right; white-space: pre; }
.group { display: flex; padding: 3px; border-radius: 9px; background: #232326; }
.group button { padding: 5px 13px; border-radius: 6px; color: var(--dim); }
.group button:hover, .group [aria-pressed=true] { color: #fff; }
.group [aria-pressed=true] { background: #3a3a3f; }
.group :disabled { opacity: 0.35; pointer-events: none; }
#fit { width: 64px; }

#stage { position: relative; display: grid; grid-auto-columns: minmax(0, 1fr); gap: 0 12px;
  cursor: grab; touch-action: none; user-select: none; }
figure { position: relative; grid-area: 1 / 1; overflow: hidden; border-radius: 10px; background: #0e0e0f; }
figure img { position: absolute; top: 50%; left: 50%; image-rendering: pixelated; pointer-events: none;
  outline: 1px solid var(--line); background: repeating-conic-gradient(#666 0 25%, #999 0 50%) 0 0 / 16px 16px; }
figcaption { position: absolute; top: 10px; left: 10px; padding: 2px 10px; border-radius: 6px;
  background: #18181ad9; font-size: 12px; }
[data-view=side] #current { grid-column: 2; }
[data-view=slider] #current { clip-path: inset(0 0 0 var(--split)); }
[data-view=slider] #current figcaption { right: 10px; left: auto; }
[data-view=slider]::after { content: ''; position: absolute; inset: 0 auto 0 var(--split); width: 1px;
  background: #fffc; pointer-events: none; }
#split { position: absolute; z-index: 1; top: calc(50% - 12px); left: -12px; width: calc(100% + 24px);
  height: 24px; appearance: none; outline: 0; background: none; pointer-events: none; }
${['webkit-slider', 'moz-range']
  .map(
    (engine) => `#split::-${engine}-thumb { appearance: none; box-sizing: border-box; width: 24px;
  height: 24px; border: 2px solid #fff; border-radius: 50%; background: #18181a; cursor: ew-resize;
  pointer-events: auto; }`,
  )
  .join('\n')}
[data-view=blink] #current { animation: blink 1.2s step-end infinite; }
@keyframes blink { 50% { opacity: 0; } }

section { overflow-y: auto; scrollbar-width: thin; }
table { width: 100%; border-collapse: collapse; table-layout: fixed; }
th, td { padding: 5px 16px 5px 0; border-bottom: 1px solid var(--line); text-align: left; vertical-align: top; }
th { color: var(--dim); font-size: 12px; font-weight: 400; }
th:first-child { width: 24%; }
td { font: var(--mono); overflow-wrap: anywhere; }
td:nth-child(2), #no-values, footer { color: var(--dim); }
footer { font-size: 12px; }
@media (max-width: 800px) {
  body { grid-template: 30vh 90vh / minmax(0, 1fr); }
  main { padding: 14px; }
}
`;

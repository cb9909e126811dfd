/** The report: one page, which holds its own pictures, style and script. */
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { timeName } from './chosen-frames.js';
import type { Judged } from './judge.js';
import { editsInWords, percent, tally } from './listing.js';
import { labelOf } from './places.js';
import type { SceneReview } from './scene-review.js';
import { STATUSES, type ReportData, type ReportFrame } from './verdict.js';

/** Neutral grays, so that the page tints no picture. */
const STYLE = `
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

const BODY = `
<nav><h1>Frame review</h1><p id="tally"></p><div id="frames"></div></nav>
<main>
  <header><h2 id="title"></h2><p id="verdict"></p><ul id="edits"></ul></header>
  <div id="tools">
    <div id="views" class="group" role="group" aria-label="View">
      <button value="side">Side by side</button><button value="slider">Slider</button>
      <button value="blink">Blink</button><button value="difference">Difference</button>
    </div>
    <output id="pixel"></output>
    <div class="group" role="group" aria-label="Zoom">
      <button id="out" aria-label="Zoom out">−</button><button id="fit" title="Fit"></button>
      <button id="in" aria-label="Zoom in">+</button>
    </div>
  </div>
  <div id="stage">
    <figure id="approved"><img alt="Approved frame"><figcaption>Approved</figcaption></figure>
    <figure id="current"><img alt="Current frame"><figcaption>Current</figcaption></figure>
    <figure id="difference"><img alt="Changed pixels"><figcaption>Changed pixels</figcaption></figure>
    <input id="split" type="range" step="0.1" value="50" aria-label="Where the two frames meet">
  </div>
  <section>
    <p id="no-values"></p>
    <table id="table">
      <thead><tr><th>Scene value</th><th>Approved</th><th>Current</th></tr></thead>
      <tbody id="values"></tbody>
    </table>
  </section>
  <footer>Arrow keys step · 1 to 4 pick a view · wheel, + and − zoom · drag moves · 0 fits</footer>
</main>`;

const dataUrl = (png?: Buffer): string | undefined =>
  png && `data:image/png;base64,${png.toString('base64')}`;

/**
 * The most frames of one scene in the report, since more are slow to open. Those that changed most are kept.
 */
const MOST_FRAMES = 256;

function framesOf({ album, edits, frames }: SceneReview): ReportFrame[] {
  const weight = ({ verdict }: Judged): number =>
    verdict.status === 'same' ? -1 : verdict.changed;
  const shown = new Set(frames.toSorted((a, b) => weight(b) - weight(a)).slice(0, MOST_FRAMES));
  const words = editsInWords(edits);
  return frames
    .filter((frame) => shown.has(frame))
    .map(({ verdict, pictures }) => ({
      ...verdict,
      scene: labelOf(album.scene),
      time: timeName(verdict.seconds),
      share: percent(verdict.changed),
      edits: words,
      approved: dataUrl(pictures.approved),
      current: dataUrl(pictures.current),
      difference: dataUrl(pictures.difference),
    }));
}

function dataOf(reviews: readonly SceneReview[]): ReportData {
  const frames = reviews.flatMap(framesOf);
  frames.sort((a, b) => STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status));
  const verdicts = reviews.flatMap((review) => review.frames.map(({ verdict }) => verdict));
  const shown = frames.length < verdicts.length ? `; ${frames.length} are shown` : '';
  return { tally: tally(verdicts) + shown, frames };
}

export async function reportOf(reviews: readonly SceneReview[]): Promise<string> {
  const built = await readFile(createRequire(import.meta.url).resolve('#report-page'), 'utf8');
  // A browser hashes the script after it has made the line ends plain.
  const script = built.replaceAll('\r\n', '\n');
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'`;
  // A scene's text reaches the page only as JSON, in which no "<" is left to end the element.
  const data = JSON.stringify(dataOf(reviews)).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Frame review</title>
<style>${STYLE}</style>${BODY}
<script id="data" type="application/json">${data}</script>
<script type="module">${script}</script>
</html>
`;
}

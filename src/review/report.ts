/** The report: one page, which holds its own pictures, style and script. */
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { Judged } from './judge.js';
import { editsInWords, percent, tally } from './listing.js';
import { labelOf } from './places.js';
import { timeName } from './plan.js';
import { STYLE } from './report-style.js';
import type { SceneReview } from './scene-review.js';
import { STATUSES, type ReportData, type ReportFrame } from './verdict.js';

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

/** The report: one page, which holds its own pictures, style and script. */
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { percent, tally } from './listing.js';
import { timeName } from './plan.js';
import { STYLE } from './report-style.js';
import type { SceneReview } from './review.js';
import { STATUSES, type ReportData } from './verdict.js';

const BODY = `
<nav><h1>Frame review</h1><p id="tally"></p><div id="frames"></div></nav>
<main>
  <header><h2 id="title"></h2><p id="verdict"></p></header>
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

function dataOf(reviews: readonly SceneReview[]): ReportData {
  const frames = reviews.flatMap(({ name, frames }) =>
    frames.map(({ verdict, pictures }) => ({
      ...verdict,
      scene: name,
      time: timeName(verdict.seconds),
      share: percent(verdict.changed),
      approved: dataUrl(pictures.approved),
      current: dataUrl(pictures.current),
      difference: dataUrl(pictures.difference),
    })),
  );
  frames.sort((a, b) => STATUSES.indexOf(a.status) - STATUSES.indexOf(b.status));
  return { tally: tally(frames), frames };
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

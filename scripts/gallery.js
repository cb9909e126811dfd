// `npm run gallery [-- NAME…]`: renders the shipped scenes into renders/gallery/, and writes its page.
// The names in `PAGES` stand for the pictures of those pages of the manual, and for the live gallery.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { loadScene } from 'orbitreel';
import { writeColorPage } from './gallery/color-page.js';
import { writeLivePage } from './gallery/live-page.js';
import { clipOf, coverOf, EXCERPT_SECONDS, stillOf } from './gallery/pictures.js';
import { writeResults } from './gallery/results.js';
import { fromRoot } from './root.js';

const WIDTH = 1000;
/** The README shows the first. */
const [COVER, SHOWPIECE] = ['deep-zoom', 'showpiece'];

/** These are long, but are shown whole. */
const WHOLE = [SHOWPIECE, 'music-video'];

const inGallery = (...names) => fromRoot('renders', 'gallery', ...names);
const pathOf = (name) => fromRoot('scenes', `${name}.yaml`);
const moves = (name) => loadScene(pathOf(name)).duration > 0;
const fileOf = (name) => `${name}.${name !== COVER && moves(name) ? 'avif' : 'webp'}`;

function pictureOf(name) {
  const load = (options) => loadScene(pathOf(name), options);
  if (name === COVER) return coverOf(load);
  return moves(name) ? clipOf(load, { isWhole: WHOLE.includes(name) }) : stillOf(load, WIDTH);
}

/** A scene's opening comment, and the lines after it. */
function partsOf(name) {
  const lines = readFileSync(pathOf(name), 'utf8').trimEnd().split(/\r?\n/).slice(1);
  const firstKey = lines.findIndex((line) => !line.startsWith('#'));
  return [lines.slice(0, firstKey).join(' ').replaceAll('# ', ''), lines.slice(firstKey)];
}

function entryOf(name) {
  const [about, lines] = partsOf(name);
  return [
    `## [${name}](../../scenes/${name}.yaml)`,
    about,
    `<table><tr><td width="50%">\n\n![${name}](${fileOf(name)})\n\n</td><td>`,
    ['```yaml', ...lines, '```'].join('\n'),
    '</td></tr></table>',
  ].join('\n\n');
}

const rankOf = (name) => [name === COVER, name === SHOWPIECE, moves(name), true].indexOf(true);
const names = readdirSync(fromRoot('scenes'))
  .flatMap((file) => /^(.*)\.yaml$/.exec(file)?.[1] ?? [])
  .sort((a, b) => rankOf(a) - rankOf(b) || (a < b ? -1 : 1));
const introduction = `# Gallery

\`render new mine --from NAME\` copies any of these scenes. The clips come first. They are small and silent
here, and a long zoom shows about ${EXCERPT_SECONDS.length} seconds. \`npm run gallery\` makes this page.`;

mkdirSync(inGallery(), { recursive: true });
writeFileSync(inGallery('README.md'), [introduction, ...names.map(entryOf)].join('\n\n') + '\n');

const PAGES = {
  color: writeColorPage,
  tutorial: writeResults,
  recipes: writeResults,
  films: writeResults,
  figures: writeResults,
  live: () => writeLivePage(names.map((name) => [name, partsOf(name)[0]])),
};
const chosen = process.argv.length > 2 ? process.argv.slice(2) : [...names, ...Object.keys(PAGES)];
for (const name of chosen) {
  if (name in PAGES) await PAGES[name](name);
  else {
    const bytes = await pictureOf(name);
    writeFileSync(inGallery(fileOf(name)), bytes);
    console.log(`${name}: ${Math.round(bytes.length / 1000)} kB`);
  }
}

// `npm run gallery [-- NAME…]`: renders the shipped scenes into renders/gallery/, and writes its page.
// The name `color` stands for the pictures of docs/color.md.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { loadScene, renderFrames } from 'orbitreel';
import sharp from 'sharp';
import { animatedWebp } from './animated-webp.js';
import { writeColorPage } from './color-page.js';

const SCENES = new URL('../scenes/', import.meta.url);
const GALLERY = new URL('../renders/gallery/', import.meta.url);

const WIDTH = 1000;
/** To save time, a still is rendered at no more than this many times the picture's width. */
const OVERSAMPLING = 2.2;
/** Other clips show four moments, since all of them in motion would outweigh the whole repository. */
const MOVING = {
  zoom: { size: '512x288', fps: 12.5, quality: 42 },
  showpiece: { size: '400x224', fps: 12.5, quality: 42 },
};
const MOMENTS = ['22%', '48%', '74%', '100%'];
const GUTTER = 6;
const LAST_FRAME_MILLISECONDS = 1500;

const imageOf = ({ data, width, height }) => sharp(data, { raw: { width, height, channels: 3 } });

/** The scene's frames as PNGs of a given width. */
async function pictures(scene, options, width) {
  const all = [];
  for await (const frame of renderFrames(scene, { ...options, backend: 'cpu' }))
    all.push(await imageOf(frame).resize(width).png({ compressionLevel: 1 }).toBuffer());
  return all;
}

async function moving(path, { size, fps, quality }) {
  const scene = loadScene(path, { size, fps });
  const frames = await pictures(scene, {}, scene.size.width);
  const encoded = await Promise.all(
    frames.map(async (frame, n) => ({
      webp: await sharp(frame).webp({ quality, effort: 6 }).toBuffer(),
      milliseconds: n === frames.length - 1 ? LAST_FRAME_MILLISECONDS : 1000 / fps,
    })),
  );
  return animatedWebp(encoded, scene.size);
}

async function pictureOf(name) {
  const path = new URL(`${name}.yaml`, SCENES);
  if (name in MOVING) return moving(path, MOVING[name]);
  const scene = loadScene(path);
  const { size, duration } = scene;
  const sharply = { quality: 92, smartSubsample: true };
  if (duration > 0) {
    const sharpScene = loadScene(path, { set: { 'motion-blur': 0 } });
    const frames = await pictures(sharpScene, { times: MOMENTS }, (WIDTH - GUTTER) / 2);
    return sharp(frames, { join: { across: 2, shim: GUTTER } })
      .webp(sharply)
      .toBuffer();
  }
  const scale = Math.min(1, (OVERSAMPLING * WIDTH) / size.width);
  const sides = [size.width, size.height].map((side) => Math.round(scale * side));
  const [still] = await pictures(loadScene(path, { size: sides.join('x') }), {}, WIDTH);
  return sharp(still).webp(sharply).toBuffer();
}

function entryOf(name) {
  const text = readFileSync(new URL(`${name}.yaml`, SCENES), 'utf8');
  const lines = text.trimEnd().split(/\r?\n/).slice(1);
  const firstKey = lines.findIndex((line) => !line.startsWith('#'));
  return [
    `## [${name}](../../scenes/${name}.yaml)`,
    lines.slice(0, firstKey).join(' ').replaceAll('# ', ''),
    `<table><tr><td width="50%">\n\n![${name}](${name}.webp)\n\n</td><td>`,
    ['```yaml', ...lines.slice(firstKey), '```'].join('\n'),
    '</td></tr></table>',
  ].join('\n\n');
}

const names = readdirSync(SCENES)
  .map((file) => file.replace(/\.yaml$/, ''))
  .sort((a, b) => Number(b in MOVING) - Number(a in MOVING) || (a < b ? -1 : 1));
const introduction = `# Gallery

\`render new mine --from NAME\` copies any of these scenes. The first two pictures move; other clips
show four of their moments, without motion blur. \`npm run gallery\` makes this page.`;

mkdirSync(GALLERY, { recursive: true });
writeFileSync(
  new URL('README.md', GALLERY),
  [introduction, ...names.map(entryOf)].join('\n\n') + '\n',
);
const chosen = process.argv.length > 2 ? process.argv.slice(2) : [...names, 'color'];
if (chosen.includes('color')) await writeColorPage();
for (const name of chosen.filter((name) => name !== 'color')) {
  const bytes = await pictureOf(name);
  writeFileSync(new URL(`${name}.webp`, GALLERY), bytes);
  console.log(`${name}: ${Math.round(bytes.length / 1000)} kB`);
}

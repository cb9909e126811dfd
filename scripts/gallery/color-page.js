// The pictures of docs/color.md. Each is the scene above its table, with the `color` that follows it.
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { parseScene, renderFrame } from 'orbitreel';
import { format, resolveConfig } from 'prettier';
import sharp from 'sharp';
import { parse } from 'yaml';
import { PALETTE_NAMES } from '../../dist/palette/named.js';
import { fromRoot } from '../root.js';

const PAGE = fromRoot('docs/color.md');
const FOLDER = fromRoot('docs/color');
const SIZES = { example: '320x200', palette: '192x120' };
const PALETTES_ACROSS = 3;

function* examplesIn(page) {
  for (const section of page.split('```yaml\n').slice(1)) {
    const scene = parse(section.slice(0, section.indexOf('```')));
    for (const [, name, keys] of section.matchAll(/\]\(color\/([\w-]+)\.webp\)[ |]+`([^`]+)`/g))
      yield { name, scene: { ...scene, color: { ...scene.color, ...parse(keys) } } };
  }
}

/** The page, with its last table made anew from the named palettes. */
function withPalettes(page) {
  const cells = PALETTE_NAMES.map(
    (name) => `![${name}](color/palette-${name}.webp) \`palette: ${name}\``,
  );
  const line = (items) => `| ${items.join(' | ')} |\n`;
  const rows = Array.from({ length: Math.ceil(cells.length / PALETTES_ACROSS) }, (_, row) =>
    line(cells.slice(row * PALETTES_ACROSS, (row + 1) * PALETTES_ACROSS)),
  );
  const head = [' ', '---'].map((cell) => line(Array(PALETTES_ACROSS).fill(cell)));
  return page.replace(/(?<=## Palettes\n[^]*?\n\n)(\|.*\n)+/, [...head, ...rows].join(''));
}

export async function writeColorPage() {
  const page = withPalettes(readFileSync(PAGE, 'utf8'));
  writeFileSync(PAGE, await format(page, { ...(await resolveConfig(PAGE)), filepath: PAGE }));
  rmSync(FOLDER, { recursive: true, force: true });
  mkdirSync(FOLDER);
  for (const { name, scene } of examplesIn(page)) {
    const size = SIZES[name.startsWith('palette-') ? 'palette' : 'example'];
    const { data, width, height } = await renderFrame(
      parseScene({ size, antialias: 4, ...scene }),
      { backend: 'cpu' },
    );
    await sharp(data, { raw: { width, height, channels: 3 } })
      .webp({ quality: 75, smartSubsample: true })
      .toFile(`${FOLDER}/${name}.webp`);
  }
}

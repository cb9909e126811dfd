import { once } from 'node:events';
import { cpSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { brokenLinksIn, pagesIn } from '../../scripts/links.js';
import { BLENDS } from '../../src/escape/color/colorer.js';
import { MEASURE_NAMES } from '../../src/kernel/measures/table.js';
import { PALETTE_NAMES } from '../../src/palette/named.js';
import { parseScene } from '../../src/node/load.js';
import { workspace } from '../cli/command.js';
import { SHIPPED } from '../shipped.js';

const read = (path) => readFileSync(path, 'utf8');
const GALLERY = 'renders/gallery';

/** A page's code blocks, each with the last scene file that the text before it names. */
const blocksOf = (page) =>
  [...read(page).matchAll(/([^]*?)```(\w+)\n([^]*?)```/g)].map(([, before, language, code]) => ({
    file: [...before.matchAll(/`(\w+\.yaml)`/g)].at(-1)?.[1],
    language,
    code,
  }));

const TINY = '--size 48x28 --fps 1 --set sampling.samples=20k --json';
const COMMANDS = /^(new|check|info|locate|doctor)\b/;

async function follow(line: string, { folder, run, start }) {
  if (line.startsWith('preview')) {
    const { child } = start(`${line} --no-open`);
    let address;
    while (!address) address = /http:\S+/.exec((await once(child.stderr, 'data')).join())?.[0];
    expect((await fetch(address)).status).toBe(200);
    child.kill();
    return;
  }
  const { code, stdout, stderr } = await run(COMMANDS.test(line) ? line : `${line} ${TINY}`);
  expect({ line, code, stderr }).toMatchObject({ code: 0 });
  if (COMMANDS.test(line)) return;
  for (const output of JSON.parse(stdout).outputs)
    expect(statSync(resolve(folder, output)).size).toBeGreaterThan(0);
}

// The README's npm commands are the ones that CI itself runs, and scripts/check-install.js.
it.each(['README.md', 'docs/tutorial.md'])('every scene and command in %s runs', async (page) => {
  const space = workspace();
  cpSync('scenes', join(space.folder, 'scenes'), { recursive: true });
  let followed = 0;
  for (const { file, language, code } of blocksOf(page)) {
    if (language === 'yaml') {
      writeFileSync(join(space.folder, file ?? 'shown.yaml'), code);
      expect(await space.run(`check ${file ?? 'shown.yaml'}`)).toMatchObject({ code: 0 });
    }
    if (language !== 'sh') continue;
    for (const [, line] of code.matchAll(/(?:^|&& )render ([^#&\n]+)/gm)) {
      await follow(line.trim(), space);
      followed++;
    }
  }
  expect(followed).toBeGreaterThan(2);
});

it.each(['recipes', 'motion', 'films', 'figures'])(
  'every scene on the page of %s is one without a warning',
  (name) => {
    const scenes = blocksOf(`docs/${name}.md`).filter(({ language }) => language === 'yaml');
    expect(scenes.length).toBeGreaterThan(1);
    for (const { code } of scenes)
      expect(parseScene(code, { file: 'scenes/shown.yaml' }).warnings).toEqual([]);
  },
);

it("the README's scene is the one that `npm start` renders", () => {
  const shown = blocksOf('README.md').find(({ language }) => language === 'yaml');
  expect(parse(shown.code)).toEqual(parse(read('scenes/zoom.yaml')));
});

it('the gallery shows each shipped scene as it is now, in under 9 MB', () => {
  const shown = blocksOf(`${GALLERY}/README.md`).map(({ code }) => parse(code));
  for (const name of SHIPPED)
    expect(shown, 'run: npm run gallery').toContainEqual(parse(read(`scenes/${name}`)));
  const sizes = readdirSync(GALLERY).map((name) => statSync(join(GALLERY, name)).size);
  expect(sizes.reduce((sum, size) => sum + size)).toBeLessThan(9e6);
});

it.each(pagesIn('.'))('each link in %s leads somewhere', (page) => {
  expect(brokenLinksIn(page)).toEqual([]);
});

it('the page on color shows each measure, blend and palette', () => {
  const shown = [...read('docs/color.md').matchAll(/!\[([\w-]+)\]/g)].map(([, name]) => name);
  const all = [...MEASURE_NAMES, ...Object.keys(BLENDS), ...PALETTE_NAMES];
  expect(
    all.filter((name) => !shown.includes(name)),
    'run: npm run gallery -- color',
  ).toEqual([]);
});

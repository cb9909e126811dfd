import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { addKeyframe } from '../../src/preview/file/write-keyframe.js';
import { History } from '../../src/preview/file/undo.js';
import { loadScene } from '../../src/node/load.js';
import { hasChromium } from '../chromium.js';
import { scratchFolder } from '../output/videos.js';
import { soon, useBrowser } from './tab.js';

const CLIP = `size: 96x64
iterations: 50
keyframes:
  - at: 4s # the spiral, café
    view:
      center: -0.761574 - 0.0847596i
      zoom: 40
    ease: in
`;
const place = { center: { re: '-1', im: '0.25' }, zoom: '8', rotate: 0 };

function edited(content: string | Buffer = CLIP) {
  const path = join(scratchFolder(), 'a.yaml');
  writeFileSync(path, content);
  const history = new History(path);
  const text = () => readFileSync(path, 'utf8');
  return {
    history,
    text,
    bytes: () => readFileSync(path),
    add: (seconds: number) =>
      history.record(addKeyframe(path, loadScene(path), { seconds, place })),
    save: (edit: (text: string) => string) => writeFileSync(path, edit(text())),
  };
}

test.each([
  ['UTF-8', Buffer.from(CLIP)],
  ['UTF-16 with CRLF', Buffer.from(`\ufeff${CLIP.replaceAll('\n', '\r\n')}`, 'utf16le')],
])('every kind of write to %s is undone and redone, byte for byte', (_, content) => {
  const { history, bytes, add } = edited(content);
  const versions = [bytes(), ...[4, 2, 0].map((seconds) => (add(seconds), bytes()))];
  const walk = (direction: 'undo' | 'redo') =>
    [1, 2, 3].map(() => (history.retrace(direction), bytes()));
  expect(new Set(versions.map(String)).size).toBe(4);
  expect(walk('undo')).toEqual(versions.slice(0, 3).reverse());
  expect(() => history.retrace('undo')).toThrow('nothing to undo');
  expect(walk('redo')).toEqual(versions.slice(1));
  history.retrace('undo');
  add(1);
  expect(history.next.redo).toBeUndefined();
});

test.each([4, 2, 6])('edits saved around a write at %is outlast its undo and redo', (seconds) => {
  const { history, text, add, save } = edited();
  const edit = (text: string) => `# mine\n${text.replace('96x64', '64x64')}color: { shade: 1 }\n`;
  add(seconds);
  const written = text();
  save(edit);
  history.retrace('undo');
  expect(text()).toBe(edit(CLIP));
  history.retrace('redo');
  expect(text()).toBe(edit(written));
});

test.each([
  [4, (text: string) => text.replace('zoom: 8', 'zoom: 9'), '-0.761574 - 0.0847596i'],
  [6, (text: string) => `${text}    color: { shade: 1 }\n`, ''],
])('an edit to the keyframe written at %is is never undone', (seconds, edit, lines) => {
  const { history, text, add, save } = edited();
  add(seconds);
  const written = text();
  save(edit);
  expect(history.retrace('undo').byHand).toContain(lines);
  expect(text()).toBe(edit(written));
  save(() => written);
  history.retrace('undo');
  expect(text()).toBe(CLIP);
});

test('an edit to the line after a write does not jam its undo', () => {
  const { history, text, add, save } = edited();
  add(2);
  add(4);
  save((now) => now.replace('ease: in', 'ease: out'));
  history.retrace('undo');
  history.retrace('undo');
  expect(text()).toBe(CLIP.replace('ease: in', 'ease: out'));
});

test('a redo that would put a mistake in the scene writes nothing', () => {
  const scene = 'size: 96x64\nfps: 10\n';
  const { history, text, add, save } = edited(scene);
  add(6);
  history.retrace('undo');
  save(() => `keyframes: []\n${scene}`);
  expect(() => history.retrace('redo')).toThrow(/Nothing was written/);
  expect(text()).toBe(`keyframes: []\n${scene}`);
});

describe.skipIf(!hasChromium)('the page', () => {
  const open = useBrowser();

  test('says when it will replace a keyframe, and undoes that by key and by button', async () => {
    const tab = await open(CLIP);
    const { page } = tab;
    const label = async () => (await page.innerText('#add')).replace(/\s+/g, ' ');
    expect(await label()).toBe('Replace view at 0s');
    await page.keyboard.press('Shift+ArrowRight');
    await soon(label).toBe('Add keyframe at 1s');
    await page.keyboard.press('End');
    await soon(label).toBe('Replace keyframe at 4s');
    expect(await page.isDisabled('#undo')).toBe(true);

    const { x, y } = await tab.frame();
    await tab.drag(x + 20, y + 20, 60, 40);
    await page.keyboard.press('i');
    await soon(tab.file).not.toContain('-0.761574 ');
    const replaced = tab.file();
    for (const [action, text] of [
      [() => page.keyboard.press('Control+z'), CLIP],
      [() => page.keyboard.press('Control+Shift+Z'), replaced],
      [() => page.keyboard.press('Meta+z'), CLIP],
      [() => page.keyboard.press('Control+y'), replaced],
      [() => page.reload().then(() => page.click('#undo')), CLIP],
      [() => page.click('#redo'), replaced],
    ] as const) {
      await action();
      await soon(tab.file).toBe(text);
    }

    const mine = replaced.replace(/zoom: .*/, 'zoom: 77');
    tab.write(mine);
    await soon(tab.zoom).toBe(77);
    await page.click('#undo');
    await soon(() => tab.text('#toast')).toMatch(/^Cannot undo replacing the keyframe at 4s/);
    expect(await page.inputValue('#copied')).toContain('-0.761574 - 0.0847596i');
    expect(tab.file()).toBe(mine);
  });
});

/** Writes a scene as one HTML file, which shows it live and needs no other. */
import { readFileSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { Carried, WrittenSound } from '../browser/protocol.js';
import { fileName } from '../keys/files.js';
import { needsMathFont } from '../lettering/font.js';
import { findFfmpeg, flags } from '../node/ffmpeg.js';
import type { Overrides } from '../scene/overrides.js';
import { scenesIn, type Scene } from '../scene/scene.js';
import type { Sound } from '../sound/signals.js';
import { portableScene } from './metadata/portable.js';
import type { Publishing } from './publish.js';
import { Staging } from './staging.js';

const escaped = (text: string): string =>
  text.replace(/[&<>']/g, (sign) => `&#${sign.charCodeAt(0)};`);

const hasLettering = ({ captions, marks, panels, stated, drives }: Scene): boolean =>
  Object.keys({ ...captions, ...marks }).length > 0 ||
  panels.some(({ label }) => label) ||
  [...stated, ...Object.keys(drives)].some((key) => /^(axes\.|legend$)/.test(key));

/** The element's script, without the fonts that a scene has no use for. The build gives the fonts its second line. */
function scriptFor(scene: Scene): string {
  const lines = readFileSync(
    createRequire(import.meta.url).resolve('#web/element.js'),
    'utf8',
  ).split('\n');
  const { reader, text, math } = JSON.parse(/\{.*\}/s.exec(lines[1]!)![0]) as Record<
    string,
    string
  >;
  const words = scenesIn(scene).flatMap(({ captions, marks, panels }) => [
    ...Object.values(captions).flatMap(({ say }) => say.map(({ value }) => value)),
    ...Object.values(marks).flatMap(({ label }) => label.map(({ value }) => value)),
    ...panels.map(({ label = '' }) => label),
  ]);
  const fonts = scenesIn(scene).some(hasLettering)
    ? { reader, text, ...(needsMathFont(words.join('')) && { math }) }
    : {};
  return lines
    .with(1, `const FONTS = ${JSON.stringify(fonts).replaceAll('<', '\\u003c')};`)
    .join('\n');
}

/** Every browser plays MP3, and seeks in it exactly if its rate is constant. */
async function playedPart(
  { audio, audioStart, duration }: Scene,
  staging: Staging,
  { ffmpeg, note }: PageOptions,
): Promise<Buffer> {
  const { startFfmpeg } = await import('./ffmpeg-process.js');
  const output = staging.pathFor('sound.mp3');
  const options = flags({
    map: '0:a:0',
    af: `aresample=async=1,atrim=start=${audioStart.toFixed(6)}:duration=${duration.toFixed(6)},asetpts=PTS-STARTPTS`,
    'c:a': 'libmp3lame',
    'b:a': '160k',
    ac: 2,
    ar: 44_100,
    map_metadata: -1,
    map_chapters: -1,
    fflags: '+bitexact',
  });
  const program = await findFfmpeg(ffmpeg, note);
  await (await startFfmpeg(program.path, { inputs: [{ path: audio }], options, output })).end();
  return readFile(output);
}

/** A browser decodes a sound to other samples, so the page gets the signals that the command's frames follow. */
const writtenSound = (sound: Sound): WrittenSound =>
  JSON.parse(
    JSON.stringify(sound, (_, value: unknown) =>
      ArrayBuffer.isView(value) ? [...(value as Float32Array)] : value,
    ),
  ) as WrittenSound;

async function carriedBy(
  scene: Scene,
  names: readonly string[],
  staging: Staging,
  options: PageOptions,
): Promise<Carried> {
  const files: Record<string, string> = {};
  for (const name of names) {
    const named = scene.inputs.filter(({ written = [] }) =>
      written.some((path) => fileName(path) === fileName(name)),
    );
    const input = named.find(({ path }) => path.replaceAll('\\', '/').endsWith(name)) ?? named[0];
    if (!input || (input.kind === 'sound' && scene.still)) continue;
    const [type, bytes] =
      input.kind === 'sound'
        ? ['audio/mpeg', await playedPart(scene, staging, options)]
        : ['application/octet-stream', await readFile(input.path)];
    files[name] = `data:${type};base64,${bytes.toString('base64')}`;
  }
  return { files, sound: scene.sound && writtenSound(scene.sound) };
}

interface PageOptions extends Omit<Publishing, 'frames'> {
  readonly overrides?: Overrides | undefined;
  /** The time at which it opens. */
  readonly at?: number | undefined;
  readonly ffmpeg?: string | undefined;
}

/** Returns the name that the file got. */
export async function writePage(
  path: string,
  scene: Scene,
  options: PageOptions,
): Promise<string[]> {
  const staging = await Staging.beside(path);
  try {
    const { scene: text, files = [] } = portableScene(scene, options.overrides);
    const carried = await carriedBy(scene, files, staging, options);
    const html = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escaped(scene.name)}</title>
<link rel="icon" href="data:,">
<style>body { margin: 0; background: #0e0e10; color: #e6e6e9 } :not(:defined) { display: none }</style>
<noscript>This page draws its picture with JavaScript.</noscript>
<orbit-reel fill time="${options.at ?? 0}" carried='${escaped(JSON.stringify(carried))}'>
${escaped(text)}</orbit-reel>
<script>${scriptFor(scene)}</script>
</html>
`;
    await writeFile(staging.pathFor(path), html);
    return await staging.publish([path], { ...options, frames: 1 });
  } catch (error) {
    await staging.discard();
    throw error;
  }
}

// The gallery as a folder that any static host can serve, in which every scene is live.
import { cpSync, writeFileSync } from 'node:fs';
import { fromRoot } from '../root.js';

const escaped = (text) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

const STYLE = `
  :root { color-scheme: dark; background: #18181a; color: #e6e6e9; font: 16px/1.5 system-ui, sans-serif }
  body { max-width: 860px; margin: auto; padding: 24px 16px 80px }
  h2 { margin: 56px 0 0; font-size: 20px }
  p { margin: 4px 0 14px; color: #a5a5ad }
  a { color: #f0c674; text-decoration: none }`;

/** `scenes` are pairs of a name and a description. */
export function writeLivePage(scenes) {
  const inFolder = (name) => fromRoot('renders', 'live', name);
  const entries = scenes.map(
    ([name, about]) => `<h2><a href="scenes/${name}.yaml">${name}</a></h2>
<p>${escaped(about)}</p>
<orbit-reel id="${name}" src="scenes/${name}.yaml"${name === 'music-video' ? ' time="3s"' : ''}></orbit-reel>`,
  );
  cpSync(fromRoot('scenes'), inFolder('scenes'), { recursive: true });
  cpSync(fromRoot('dist', 'web', 'element.js'), inFolder('element.js'));
  writeFileSync(
    inFolder('index.html'),
    `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Orbitreel's gallery</title>
<style>${STYLE}
</style>
<script src="element.js" defer></script>
<h1>Orbitreel's gallery</h1>
<p>Your browser computes each of these. Zoom in, click a point, or play a clip. A name leads to its scene.</p>
${entries.join('\n')}
</html>
`,
  );
  console.log('renders/live/index.html');
}

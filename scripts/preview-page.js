// Puts the preview page's markup, style and icon beside its compiled scripts.
import { cpSync } from 'node:fs';

const folder = (root) => new URL(`../${root}/preview/page`, import.meta.url);
cpSync(folder('src'), folder('dist'), {
  recursive: true,
  filter: (path) => !/\.(ts|json)$/.test(path),
});

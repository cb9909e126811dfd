// Copies the captions' fonts into dist/, with their licenses. Inter's package alone holds 18 fonts.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { fromRoot } from '../root.js';

const from = (path) => fromRoot('node_modules', '@expo-google-fonts', path);

const COPIES = {
  'Inter-Medium.ttf': 'inter/500Medium/Inter_500Medium.ttf',
  'LICENSE.txt': 'inter/LICENSE_FONT',
  'NotoSansMath-Regular.ttf': 'noto-sans-math/400Regular/NotoSansMath_400Regular.ttf',
  'LICENSE-NotoSansMath.txt': 'noto-sans-math/LICENSE_FONT',
};

export function copyFont(folder) {
  for (const [name, path] of Object.entries(COPIES)) cpSync(from(path), join(folder, name));
}

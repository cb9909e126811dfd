// Copies the captions' font into dist/, with its license. The package that it comes from holds 18 of them.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { fromRoot } from '../root.js';

const from = (...names) => fromRoot('node_modules', '@expo-google-fonts', 'inter', ...names);

export function copyFont(folder) {
  cpSync(from('500Medium', 'Inter_500Medium.ttf'), join(folder, 'Inter-Medium.ttf'));
  cpSync(from('LICENSE_FONT'), join(folder, 'LICENSE.txt'));
}

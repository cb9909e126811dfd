import { loadScene } from '../timeline/load.js';
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';

export function loadAndWarn(path: string, overrides: Overrides): Scene {
  const scene = loadScene(path, overrides);
  for (const warning of scene.warnings) console.error(warning);
  return scene;
}

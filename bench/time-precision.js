// Prints the CPU seconds that a new process takes to choose the method for every frame of a scene.
import { methodOf } from '../dist/escape/method.js';
import { loadScene } from '../dist/node/load.js';
import { picturesAt, timeOfFrame } from '../dist/timeline/frame-at.js';

const scene = loadScene(process.argv[2]);
const pictures = Array.from({ length: scene.frames }, (_, frame) =>
  picturesAt(scene, timeOfFrame(scene, frame)),
).flat();
const before = process.cpuUsage();
for (const { value } of pictures) methodOf(value, scene.size);
const { user, system } = process.cpuUsage(before);
console.log((user + system) / 1e6);

// A user's program. It must compile under `strict` with no other types, and end by itself.
import { loadScene, render, renderFrame, type Frame } from 'orbitreel';

const scene = await loadScene('demo.yaml', { size: '32x18' });
const frame: Frame = await renderFrame(scene, { at: 1 });
const { outputs } = await render(scene, { at: 1, outputs: ['library.png'] });
console.log(JSON.stringify({ bytes: frame.data.length, outputs }));

// @ts-expect-error -- This would compile if the types had come out as `any`.
export const mistake: string = frame.width;

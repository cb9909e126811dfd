export { renderFrame, renderFrames } from './library/frames.js';
export type { Frame, FrameFormat, FrameOptions, FramesOptions } from './library/frames.js';
export { locate, orbit } from './library/points.js';
export type { LocateOptions, Miniature, OrbitOptions } from './library/points.js';
export { render, type RenderOptions, type RenderSummary } from './library/render.js';
export { createRenderer, type Renderer, type RendererOptions } from './library/renderer.js';
export type { SceneData } from './library/scene-data.js';
export { loadScene, parseScene, recoverScene, valuesAt } from './library/scene.js';
export type {
  LoadOptions,
  ParseOptions,
  RecoveredScene,
  Scene,
  Time,
  Values,
} from './library/scene.js';
export type { Progress } from './library/work.js';
export { approveScenes, type Approved } from './review/approve.js';
export { diffScenes, type DiffOptions, type DiffSummary } from './review/review.js';
export { toMatchApprovedFrames, type MatchOptions } from './review/matcher.js';
export { UsageError } from './messages/mistakes.js';

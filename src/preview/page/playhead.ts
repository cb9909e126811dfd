/** Time: frames, steps and playback. */
import { clip, playing, seconds } from './state.js';

/** A still's timeline is this long, so that there is somewhere to put a first keyframe. */
export const STILL_SECONDS = 10;

export function timeOf(frame: number): number {
  const { numerator = 30, denominator = 1 } = clip.value?.fps ?? {};
  return (frame * denominator) / numerator;
}

export const timeText = (time: number): string => `${Number(time.toFixed(3))}s`;

export const frameAt = (time: number): number => Math.round(time / timeOf(1));

export const frameCount = (): number => frameAt(clip.value?.duration ?? 0);

/** The timeline's length. A time past the end can be typed, and the timeline then reaches it. */
export function span(): number {
  const { duration = 0, keyframes = [] } = clip.value ?? {};
  return Math.max(duration || STILL_SECONDS, keyframes.at(-1) ?? 0, seconds.value);
}

export function seek(time: number): void {
  playing.value = false;
  seconds.value = time;
}

export function step(frames: number): void {
  seek(Math.max(0, Math.min(span(), timeOf(frameAt(seconds.value) + frames))));
}

export function seekKeyframe(direction: 1 | -1): void {
  const { keyframes = [] } = clip.value ?? {};
  const beyond = keyframes.filter((time) => direction * (time - seconds.value) > 0);
  seek(beyond.at(direction > 0 ? 0 : -1) ?? seconds.value);
}

export function togglePlay(): void {
  playing.value = !playing.value && Boolean(clip.value?.duration);
}

/** The playhead follows the clock, and loops. Frames that cannot keep up are skipped. */
export function startPlayback(): void {
  let request = 0;
  playing.watch(() => {
    cancelAnimationFrame(request);
    if (!playing.value) return;
    const from = seconds.value < (clip.value?.duration ?? 0) ? seconds.value : 0;
    const started = performance.now();
    function tick(): void {
      const frames = frameCount();
      if (frames === 0) seek(0);
      else {
        seconds.value = timeOf(frameAt(from + (performance.now() - started) / 1000) % frames);
        request = requestAnimationFrame(tick);
      }
    }
    tick();
  });
}

/** What the element shows: the picture, a bar of controls, and the orbit of a clicked point. */
import type { ReadonlySignal, Signal } from '@preact/signals';
import type { VNode } from 'preact';
import { OrbitPanel } from './orbit.js';
import { IconButton, PlayButton, Sound } from './parts.js';
import { Picture, type Live } from './picture.js';
import type { Viewer } from './viewer.js';

const HINTS = {
  mouse: 'Drag a box to zoom. Click for an orbit.',
  touch: 'Pinch to zoom. Tap for an orbit.',
};

function Scrubber({ viewer }: { viewer: Viewer }): VNode {
  const seconds = viewer.seconds.value;
  const text = `${Math.floor(seconds / 60)}:${(seconds % 60).toFixed(1).padStart(4, '0')}`;
  function scrub(frame: number): void {
    viewer.reset();
    viewer.seek(viewer.timeOf(frame));
  }
  return (
    <>
      <input
        id="scrubber"
        type="range"
        aria-label="Time"
        aria-valuetext={text}
        max={viewer.frameCount - 1}
        value={viewer.frameAt(seconds)}
        onInput={({ currentTarget }) => scrub(currentTarget.valueAsNumber)}
      />
      <span id="clock">{text}</span>
    </>
  );
}

/** A zoom may be far too large for a number. */
function zoomText(zoom: string): string {
  const [mantissa, exponent] = zoom.split('e');
  const short = Number(Number(mantissa).toPrecision(3));
  return `${exponent ? `${short}e${exponent}` : short.toLocaleString('en')}×`;
}

function Tools({ viewer }: { viewer: Viewer }): VNode | null {
  const zoom = (factor: number) => () => viewer.move({ u: 0, v: 0, factor });
  const { place, isExplorable } = viewer.sight.value ?? {};
  if (!place || !isExplorable) return null;
  return (
    <span id="tools">
      <span id="zoom">{zoomText(place.zoom)}</span>
      <IconButton icon="minus" label="Zoom out" shortcut="-" onClick={zoom(0.5)} />
      <IconButton icon="plus" label="Zoom in" shortcut="+" onClick={zoom(2)} />
      <IconButton
        id="back"
        icon="back"
        label="Back"
        shortcut="Backspace"
        disabled={viewer.history.value.length === 0}
        onClick={() => viewer.back()}
      />
      <IconButton
        id="reset"
        icon="reset"
        label="Reset the view"
        shortcut="R"
        disabled={!viewer.place.value}
        onClick={() => viewer.reset()}
      />
    </span>
  );
}

interface PlayerProps {
  readonly live: Live;
  readonly audio: ReadonlySignal<string | undefined>;
  readonly problems: Signal<Record<string, string>>;
  readonly onKeyDown: (event: KeyboardEvent) => void;
}

export function Player({ live, audio, problems, onKeyDown }: PlayerProps): VNode {
  const { viewer, tracer } = live;
  const hint =
    viewer.canExplore.value && HINTS[matchMedia('(pointer: coarse)').matches ? 'touch' : 'mouse'];
  return (
    <div id="player" tabindex={0} role="group" aria-label="A live fractal" onKeyDown={onKeyDown}>
      <Picture
        live={live}
        problems={problems.value}
        onDismiss={viewer.clip.value && (() => (problems.value = {}))}
      />
      <div id="bar">
        {viewer.frameCount > 0 ? (
          [<PlayButton viewer={viewer} />, <Scrubber viewer={viewer} />]
        ) : (
          <span id="hint">{hint}</span>
        )}
        {audio.value && <Sound viewer={viewer} src={audio.value} />}
        <Tools viewer={viewer} />
      </div>
      <OrbitPanel tracer={tracer} />
    </div>
  );
}

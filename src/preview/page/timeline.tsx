/** The timeline, with its keyframes and shots, and the controls above it. */
import { computed, signal, useSignal } from '@preact/signals';
import type { VNode } from 'preact';
import type { Keys } from '../../page/keys.js';
import { IconButton, PlayButton, Sound } from '../../page/parts.js';
import { timeText } from '../../page/viewer.js';
import type { TimelineKeyframe } from '../protocol.js';
import { alter, moveKeyframe, selectedKeyframe } from './actions.js';
import { TextField } from './fields.js';
import { call } from './server.js';
import { clip, live, seconds, span, status, values, viewer } from './state.js';
import { RenderedFrames, Thumbnails, Waveform } from './strips.js';

const MOST_TICKS = 7;
/** The timeline shows at most one keyframe in each of this many slots, since closer ones would overlap. */
const SLOTS = 400;
/** A press that moves fewer pixels is a click. */
const LEAST_DRAG = 4;

/** The timeline's length is held during a scrub, or the scale would shift under the pointer. */
const heldLength = signal<number | undefined>(undefined);
const length = computed(() => heldLength.value ?? span.value);
const along = (time: number): string => `${(100 * time) / length.value}%`;
const onFrame = (time: number): number => viewer.timeOf(viewer.frameAt(Math.max(0, time)));

function KeyframeButton({ keyframe }: { keyframe: TimelineKeyframe }): VNode {
  const { at } = keyframe;
  const drag = useSignal<{ from: number; to?: number } | undefined>(undefined);
  const { to } = drag.value ?? {};
  const label = `Keyframe at ${timeText(at)}`;
  function pull({ clientX, currentTarget }: PointerEvent): void {
    const { from } = drag.value ?? {};
    const button = currentTarget as HTMLElement;
    if (from === undefined || (to === undefined && Math.abs(clientX - from) < LEAST_DRAG)) return;
    drag.value = {
      from,
      to: onFrame(at + (length.value * (clientX - from)) / button.parentElement!.clientWidth),
    };
  }
  async function drop(): Promise<void> {
    const end = drag.value?.to ?? at;
    if (end === at) viewer.seek(at);
    else await moveKeyframe(keyframe, end);
    drag.value = undefined;
  }
  return (
    <button
      aria-label={label}
      aria-current={selectedKeyframe() === keyframe}
      title={`${label}. Drag to move it.`}
      data-time={to === undefined ? undefined : timeText(to)}
      style={{ left: along(to ?? at) }}
      onPointerDown={({ currentTarget, pointerId, clientX }) => {
        currentTarget.setPointerCapture(pointerId);
        drag.value = { from: clientX };
      }}
      onPointerMove={(event) =>
        event.currentTarget.hasPointerCapture(event.pointerId) && pull(event)
      }
      onPointerCancel={() => (drag.value = undefined)}
      onPointerUp={() => drag.value && void drop()}
      onClick={({ detail }) => detail === 0 && viewer.seek(at)}
    />
  );
}

function Shots(): VNode | null {
  const { shots = [] } = clip.value ?? {};
  if (shots.length === 0) return null;
  return (
    <div id="shots" role="group" aria-label="Shots">
      {shots.map(({ start, end, name }, n) => {
        // A shot is chosen by going to a frame that shows it alone.
        const alone =
          (Math.max(start, shots[n - 1]?.end ?? 0) + Math.min(end, shots[n + 1]?.start ?? end)) / 2;
        return (
          <button
            aria-current={values.value?.shot === `shots.${n}.`}
            title={`${name}, from ${timeText(start)} to ${timeText(end)}`}
            style={{ left: along(start), width: along(Math.min(end, length.value) - start) }}
            hidden={start >= length.value}
            onClick={() => {
              viewer.reset();
              viewer.seek(onFrame(alone));
            }}
          >
            {name}
          </button>
        );
      })}
    </div>
  );
}

function scrub({ clientX, currentTarget }: PointerEvent): void {
  const { left, width } = (currentTarget as HTMLElement).getBoundingClientRect();
  const share = Math.max(0, Math.min(1, (clientX - left) / width));
  viewer.seek(share === 1 ? length.value : Math.min(length.value, onFrame(share * length.value)));
}

function Track(): VNode {
  const { duration = 0, waveform } = clip.value ?? {};
  const now = seconds.value;
  return (
    <div
      id="track"
      role="slider"
      tabindex={0}
      aria-label="Playhead"
      aria-valuemin={0}
      aria-valuemax={length.value}
      aria-valuenow={now}
      aria-valuetext={`${timeText(now)}, frame ${viewer.frameAt(now)}`}
      onPointerDown={(event) => {
        event.currentTarget.setPointerCapture(event.pointerId);
        heldLength.value = length.value;
        scrub(event);
      }}
      onPointerMove={(event) => heldLength.value !== undefined && scrub(event)}
      onLostPointerCapture={() => (heldLength.value = undefined)}
    >
      <Thumbnails length={length} />
      <RenderedFrames length={length} />
      {waveform && waveform.levels.length > 0 && <Waveform length={length} />}
      {clip.value && duration < length.value && (
        <div id="beyond" style={{ left: along(duration) }}>
          {duration === 0 && 'A still. Add a keyframe along here to make it move.'}
        </div>
      )}
      <div id="playhead" style={{ left: along(now) }} />
    </div>
  );
}

function Ticks(): VNode {
  const decade = Number(`1e${Math.floor(Math.log10(length.value / MOST_TICKS))}`);
  const gap = decade * [1, 2, 5, 10].find((n) => length.value / (n * decade) <= MOST_TICKS)!;
  return (
    <div id="ticks" aria-hidden="true">
      {Array.from({ length: Math.floor(length.value / gap + 1e-9) + 1 }, (_, n) => (
        <span style={{ left: along(n * gap) }}>{timeText(n * gap)}</span>
      ))}
    </div>
  );
}

function SelectedKeyframe(): VNode {
  const keyframe = selectedKeyframe();
  const chosen = useSignal<string | undefined>(undefined);
  function setEase(ease: string): void {
    chosen.value = ease;
    void alter(keyframe!, { ease }).then(() => chosen.value === ease && (chosen.value = undefined));
  }
  return (
    <span id="keyframe" role="group" aria-label="The keyframe at the playhead" hidden={!keyframe}>
      <label for="ease">Ease</label>
      <select
        id="ease"
        value={chosen.value ?? keyframe?.ease ?? ''}
        onChange={({ currentTarget }) => setEase(currentTarget.value)}
      >
        <option value="" hidden>
          Bézier
        </option>
        {status.value?.eases.map((name) => (
          <option>{name}</option>
        ))}
      </select>
      <button
        id="delete"
        title="Delete this keyframe (Delete)"
        onClick={() => void alter(keyframe!, {})}
      >
        Delete
      </button>
    </span>
  );
}

function Transport({ keys }: { keys: Keys }): VNode {
  const { '←': earlier, '→': later } = keys['Step a frame']!;
  const { waveform, revision } = clip.value ?? {};
  return (
    <div id="transport">
      <IconButton
        class="repeats"
        icon="earlier"
        label="Previous frame"
        shortcut="←"
        onClick={earlier}
      />
      <PlayButton viewer={viewer} />
      <IconButton class="repeats" icon="later" label="Next frame" shortcut="→" onClick={later} />
      <TextField
        id="time"
        aria-label="Time"
        title="Type a time, also past the end: 2.5s, 1:10, 48f"
        text={timeText(seconds.value)}
        onFocusIn={() => viewer.pause()}
        take={async (text) => viewer.seek((await call('time', { text })).seconds)}
      />
      <span>frame {viewer.frameAt(seconds.value)}</span>
      <SelectedKeyframe />
      <span id="progress">{live.feed.progress.value.text}</span>
      {waveform && <Sound viewer={viewer} src={`sound?${revision!}`} />}
    </div>
  );
}

export function Timeline({ keys }: { keys: Keys }): VNode {
  const slots = new Map(
    clip.value?.keyframes.map((keyframe) => [
      Math.round((SLOTS * keyframe.at) / length.value),
      keyframe,
    ]),
  );
  return (
    <footer>
      <Transport keys={keys} />
      <div id="timeline">
        <div id="keyframes">
          {[...slots.values()].map((keyframe) => (
            <KeyframeButton key={keyframe.at} keyframe={keyframe} />
          ))}
        </div>
        <Shots />
        <Track />
        <Ticks />
      </div>
    </footer>
  );
}

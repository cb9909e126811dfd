/** Keeping what is on the screen: in the scene, as YAML or a PNG, or as the finished film. */
import type { VNode } from 'preact';
import { timeText } from '../../page/viewer.js';
import type { Direction, Rendering, Settings } from '../protocol.js';
import {
  addKeyframe,
  addZoom,
  afterTyping,
  copyKeyframe,
  redo,
  savePng,
  saving,
  selectedKeyframe,
  undo,
  writing,
  yaml,
} from './actions.js';
import { call } from './server.js';
import { canWrite, clip, place, seconds, status, STILL_SECONDS, tried, viewer } from './state.js';

/** What a write at the playhead would do. */
function AddLabel(): VNode {
  const atStart = Number(seconds.value.toFixed(3)) === 0;
  const label = selectedKeyframe()
    ? 'Replace keyframe'
    : atStart
      ? tried.value && !place.value
        ? 'Set values'
        : 'Replace view'
      : 'Add keyframe';
  return (
    <>
      <span>{label}</span> <span id="add-time">at {timeText(seconds.value)}</span>
    </>
  );
}

function Retrace({
  direction,
  keys,
  act,
}: {
  direction: Direction;
  keys: string;
  act: () => void;
}): VNode {
  const verb = direction === 'undo' ? 'Undo' : 'Redo';
  const next = status.value?.history[direction];
  return (
    <button
      id={direction}
      disabled={!next}
      title={`${verb} ${next?.act ?? 'a write to the scene'} (${keys})`}
      onClick={act}
    >
      {verb}
    </button>
  );
}

export function Keep(): VNode {
  const lines = yaml.value;
  return (
    <section id="keep">
      <button
        id="add"
        title="Write what you have changed into the scene (I)"
        disabled={!canWrite.value}
        onClick={addKeyframe}
      >
        <AddLabel />
      </button>
      {clip.value?.duration === 0 && seconds.value === 0 && (
        <button
          id="add-zoom"
          title="Zoom in first. This adds the view as the last keyframe."
          disabled={!canWrite.value || !place.value}
          onClick={addZoom}
        >
          Make a {STILL_SECONDS}s zoom to this view
        </button>
      )}
      <button
        id="copy"
        title="Copy this picture as YAML (C)"
        disabled={!clip.value}
        onClick={copyKeyframe}
      >
        Copy as keyframe
      </button>
      <button
        id="save"
        title="Save this frame at the scene’s size (P)"
        disabled={!clip.value}
        aria-pressed={saving.value !== undefined}
        onClick={savePng}
      >
        {saving.value ? 'Stop saving' : 'Save PNG'}
      </button>
      <div id="history" role="group" aria-label="Writes to the scene">
        <Retrace direction="undo" keys="Ctrl+Z" act={undo} />
        <Retrace direction="redo" keys="Ctrl+Shift+Z" act={redo} />
      </div>
      {lines && (
        <textarea
          id="copied"
          aria-label="The keyframe"
          wrap="off"
          readonly
          rows={lines.trimEnd().split('\n').length}
          value={lines}
        />
      )}
    </section>
  );
}

function Outcome({ rendering }: { rendering: Rendering }): VNode | null {
  if ('failure' in rendering)
    return (
      <p class="trouble" role="alert">
        {rendering.failure}
      </p>
    );
  if (!('file' in rendering)) return null;
  return (
    <>
      <p role="status">
        Wrote{' '}
        <a id="rendered-file" href="rendered" target="_blank">
          {rendering.file}
        </a>{' '}
        in {rendering.seconds.toFixed(1)}s
      </p>
      {rendering.notes.map((note) => (
        <p>Note: {note}</p>
      ))}
    </>
  );
}

export function Film(): VNode | null {
  if (!clip.value) return null;
  const { settings, size, fps, duration } = clip.value;
  const { rendering } = status.value ?? {};
  const share =
    rendering && 'done' in rendering
      ? `${Math.floor((100 * rendering.done) / rendering.total)}%`
      : undefined;
  const fields = [
    ['size', 'Size', `${size.width}x${size.height}`],
    ['fps', 'Rate', String(Number((fps.numerator / fps.denominator).toFixed(3)))],
    ['duration', 'Length', timeText(duration)],
  ] as const;
  function set(event: SubmitEvent): void {
    event.preventDefault();
    const form = new FormData(event.target as HTMLFormElement);
    const typed = Object.fromEntries(
      fields.map(([key]) => [key, (form.get(key) as string).trim()]),
    ) as Settings;
    writing('settings', () => ({ settings: typed }))();
  }
  async function toggle(): Promise<void> {
    if (!share && tried.value)
      throw new Error(
        'Write or revert the tried values first, since the render is of the scene’s file.',
      );
    await call('render', { isWanted: !share });
  }
  return (
    <section id="film">
      <form key={JSON.stringify(settings)} onSubmit={set}>
        {fields.map(([key, label, usual]) => (
          <label>
            {label}
            <input
              type="text"
              name={key}
              defaultValue={settings[key]}
              placeholder={usual}
              spellcheck={false}
              autocomplete="off"
            />
          </label>
        ))}
        <button disabled={!canWrite.value}>Set</button>
      </form>
      <button
        id="render"
        style={{ '--done': share ?? '0%' }}
        disabled={!share && !canWrite.value}
        onClick={() => afterTyping(() => viewer.inTurn(toggle))}
      >
        {share ? `Stop rendering, at ${share}` : `Render the ${duration > 0 ? 'video' : 'picture'}`}
      </button>
      {rendering && <Outcome rendering={rendering} />}
    </section>
  );
}

/** The preview's page: its layout, its header and its keys. */
import { render, type VNode } from 'preact';
import base from '../../page/base.css';
import { shortcutFor, viewerKeys, type Keys } from '../../page/keys.js';
import orbit from '../../page/orbit.css';
import { OrbitPanel } from '../../page/orbit.js';
import { IconButton, Report, styleSheet } from '../../page/parts.js';
import picture from '../../page/picture.css';
import { Picture } from '../../page/picture.js';
import { timeText } from '../../page/viewer.js';
import * as actions from './actions.js';
import frame from './frame.css';
import { Film, Keep } from './keep.js';
import panel from './panel.css';
import {
  clip,
  connected,
  followScene,
  live,
  place,
  seconds,
  span,
  status,
  viewer,
} from './state.js';
import timeline from './timeline.css';
import { Timeline } from './timeline.js';
import values from './values.css';
import { Palettes, Trial, Values } from './values.js';

const { gestures, tracer } = live;
const help = (): HTMLDialogElement => document.querySelector('dialog')!;

function seekKeyframe(direction: 1 | -1): void {
  const beyond = clip.value?.keyframes.filter(({ at }) => direction * (at - seconds.value) > 0);
  viewer.seek(beyond?.at(direction > 0 ? 0 : -1)?.at ?? seconds.value);
}

function alterSelected(frames?: number): void {
  const keyframe = actions.selectedKeyframe();
  if (!keyframe) return;
  if (frames)
    void actions.moveKeyframe(keyframe, viewer.timeOf(viewer.frameAt(keyframe.at) + frames));
  else void actions.alter(keyframe, {});
}

const VIEWER_KEYS = viewerKeys(viewer, gestures, () => span.value);
const STOP = 'Stop, or close the orbit';

/** The help lists this table. */
const KEYS: Keys = {
  ...VIEWER_KEYS,
  [STOP]: {
    Escape: () => (actions.snapping.value ? actions.snap() : VIEWER_KEYS[STOP]!.Escape!()),
  },
  'Previous or next keyframe': { '[': () => seekKeyframe(-1), ']': () => seekKeyframe(1) },
  'Snap to a miniature set': { M: actions.snap },
  'Use the point as julia': { J: actions.useAsJulia },
  'Copy as keyframe': { C: actions.copyKeyframe },
  'Add or replace keyframe': { I: actions.addKeyframe },
  'Move the keyframe a frame': { ',': () => alterSelected(-1), '.': () => alterSelected(1) },
  'Delete the keyframe': { Delete: () => alterSelected() },
  'Write the tried values': { V: actions.writeValues },
  'Undo a write': { 'Ctrl Z': actions.undo },
  'Redo it': { 'Ctrl Shift Z': actions.redo, 'Ctrl Y': actions.redo },
  'Save PNG': { P: actions.savePng },
  'This help': { '?': () => help().showModal() },
};

const GESTURES = {
  'Zoom to a box': 'drag',
  'Zoom at the pointer': 'wheel or pinch',
  Pan: 'Shift or right drag',
  'A point’s orbit': 'click',
};

function Help(): VNode {
  return (
    <dialog id="help" aria-labelledby="help-title">
      <h2>
        <span id="help-title">Keys and gestures</span>{' '}
        <button onClick={() => help().close()}>Close</button>
      </h2>
      <dl id="keys">
        {Object.entries(GESTURES).map(([does, how]) => (
          <div>
            <dt>{does}</dt>
            <dd>{how}</dd>
          </div>
        ))}
        {Object.entries(KEYS).map(([does, keys]) => (
          <div>
            <dt>{does}</dt>
            <dd>
              {Object.keys(keys).map((label) => (
                <kbd>{label}</kbd>
              ))}
            </dd>
          </div>
        ))}
      </dl>
    </dialog>
  );
}

function measures(): string {
  if (!clip.value) return '';
  const { size, fps, duration } = clip.value;
  const rate = Number((fps.numerator / fps.denominator).toFixed(3));
  return `${size.width} × ${size.height} · ${duration ? `${rate} fps · ${timeText(duration)}` : 'still'}`;
}

const TOOLS = [
  ['box', 'Box', 'Drag a box to zoom. With Shift, a drag pans.'],
  ['pan', 'Pan', 'Drag to pan. With Shift, a drag zooms.'],
] as const;

const fileName = (): string => status.value?.file.split(/[/\\]/).at(-1) ?? '';

function Header(): VNode {
  const isSnapping = actions.snapping.value !== undefined;
  return (
    <header>
      <h1>{fileName()}</h1>
      <p id="measures">{measures()}</p>
      <div id="tools">
        <div class="choice" role="group" aria-label="What a drag does">
          {TOOLS.map(([tool, name, title]) => (
            <IconButton
              id={`${tool}-tool`}
              icon={tool}
              title={title}
              aria-pressed={gestures.tool.value === tool}
              onClick={() => (gestures.tool.value = tool)}
            >
              {name}
            </IconButton>
          ))}
        </div>
        <IconButton
          id="back"
          class="repeats"
          icon="back"
          title="Back to the view before (Backspace)"
          disabled={viewer.history.value.length === 0}
          onClick={() => viewer.back()}
        >
          Back
        </IconButton>
        <IconButton
          id="reset"
          icon="reset"
          title="Reset to the scene’s view (R)"
          disabled={!place.value}
          onClick={() => viewer.reset()}
        >
          Reset
        </IconButton>
        <IconButton
          id="snap"
          icon="snap"
          title="Snap to the nearest miniature set (M)"
          aria-pressed={isSnapping}
          disabled={!viewer.canExplore.value}
          onClick={actions.snap}
        >
          {isSnapping ? 'Stop' : 'Snap'}
        </IconButton>
        <button
          id="show-help"
          aria-label="Keys and gestures"
          title="Keys and gestures (?)"
          onClick={() => help().showModal()}
        >
          ?
        </button>
      </div>
    </header>
  );
}

function Page(): VNode {
  const { warnings = [] } = clip.value ?? {};
  const problems = {
    'The preview has stopped': connected.value
      ? undefined
      : 'Run "render preview" again, and open the new address that it prints.',
    'The scene has a mistake': status.value?.mistakes,
  };
  return (
    <>
      <Header />
      <Picture live={live} problems={problems}>
        {place.value && <p id="explored">Exploring</p>}
      </Picture>
      <Timeline keys={KEYS} />
      <aside>
        <Keep />
        <Film />
        {warnings.length > 0 && (
          <section id="warnings">
            <Report text={warnings.join('\n')} />
          </section>
        )}
        <OrbitPanel tracer={tracer}>
          {tracer.traced.value?.orbit.role === 'c' && (
            <button
              id="use-julia"
              title="Try this point’s Julia set (J)"
              onClick={actions.useAsJulia}
            >
              Use as julia
            </button>
          )}
        </OrbitPanel>
        <Palettes />
        <Values />
        <Trial />
      </aside>
      <Help />
    </>
  );
}

document.addEventListener('keydown', (event) => {
  const action = help().open ? undefined : shortcutFor(event, KEYS);
  if (action) actions.afterTyping(action);
});
document.addEventListener(
  'click',
  (event) => {
    const button =
      event.detail > 0 && event.target instanceof Element && event.target.closest('button');
    if (!button) return;
    // A button that kept the focus from a mouse click would take the space bar from playback.
    button.blur();
    // A double click is one action, even if another button has moved under the pointer.
    if (event.detail === 1 || button.matches('.repeats, #undo, #redo')) return;
    event.stopPropagation();
    event.preventDefault();
  },
  { capture: true },
);
status.subscribe(() => (document.title = [fileName(), 'Orbitreel'].filter(Boolean).join(' · ')));
viewer.vantage.subscribe(() => (actions.yaml.value = undefined));
// The panel has its own scroll area only when it is laid out beside the picture.
viewer.point.subscribe(
  (point) =>
    point && requestAnimationFrame(() => document.querySelector('aside')!.scrollTo({ top: 0 })),
);

document.adoptedStyleSheets = [styleSheet(base, picture, orbit, frame, timeline, panel, values)];
render(<Page />, document.body);
followScene();

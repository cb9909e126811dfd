/** Reads the values of a scene, and then of each of its shots or panels over those. */
import { readsVariable } from '../keys/expression.js';
import { LIMITS } from '../keys/limits.js';
import { childOf, type Node } from '../keys/node.js';
import type { Clock } from '../keys/times.js';
import type { Context } from '../keys/value-type.js';
import type { Place, Report } from '../messages/mistakes.js';
import { grouped } from '../messages/wording.js';
import { shorterSide, type Size } from '../numeric/size.js';
import { SIGNALS } from '../sound/signals.js';
import { checkLimits } from './checks/limits.js';
import { findWarnings, type PlacedWarning } from './checks/warnings.js';
import {
  curvesAndFieldsIn,
  expressionsIn,
  plainDrives,
  readDrives,
  reportCircles,
  writtenDrives,
} from './drives.js';
import type { Tracked } from './keys/by-path.js';
import { PLAYBACK_KEYS } from './keys/clip-keys.js';
import { BOX_KEY, shotName } from './keys/part-keys.js';
import { boxesOf } from './layout.js';
import { closeLoop } from './loop.js';
import {
  inheritedTracks,
  isForPanel,
  isPassedDown,
  panelScripts,
  passedDown,
  type Script,
} from './parts.js';
import type { Scene } from './scene.js';
import { readPicture, readSettings, type PictureContext, type TrackSettings } from './settings.js';
import { countFrames, readFade, withMarkers, type TimedShot } from './timing.js';
import { buildTracks, plainTracks, readCues, type Cue, type PlacedScene } from './tracks.js';

/** A scene, and where its values are written, for the checks that need those values. */
export interface Reading {
  readonly scene: Scene;
  readonly placed: PlacedScene;
  /** Its shots or panels. */
  readonly parts: readonly Reading[];
  readonly warnings: readonly (PlacedWarning & { readonly part: string })[];
}

export const readingsIn = (reading: Reading): Reading[] => [
  reading,
  ...reading.parts.flatMap(readingsIn),
];

/** What a scene is given by the text around it, or by its own clip keys. */
export interface Setup extends Pick<
  Scene,
  'part' | 'size' | 'loop' | 'antialias' | 'fade' | 'film'
> {
  readonly clock: Clock & { readonly duration: number };
  /** The shorter side before any override, which sizes in pixels refer to. */
  readonly ownSide: number;
  readonly shots: readonly TimedShot[];
}

/** What all the parts of a scene share. */
export interface Whole {
  readonly context: Context;
  readonly facts: Pick<
    Scene,
    'name' | 'fps' | 'audio' | 'audioStart' | 'output' | 'isCarried' | 'review'
  >;
  /** Analyzes the sound, for a formula that is written at `asker`. */
  soundFor(asker: Place): Scene['sound'];
  /** How many panels have been read. */
  panels: number;
}

/** What a scene passes down to a part. */
interface Parent {
  readonly placed: PlacedScene;
  readonly top: TrackSettings;
  readonly pinned: TrackSettings;
  readonly params: readonly string[];
  /** The part's time when the scene's clock is at 0. */
  readonly shift: number;
}

/** The picture's values that the overrides set. An explicit value wins over one from a location file. */
function readPinned(extras: readonly Node[], context: PictureContext): TrackSettings {
  const settings = extras.flatMap((extra) => {
    // A path on the command line is relative to where it was typed.
    const origin = extra.place.source.isOption ? undefined : context.origin;
    return [...readPicture(extra, { ...context, origin })];
  });
  return new Map(settings.sort(([, a], [, b]) => Number(!a.implied) - Number(!b.implied)));
}

function paramNames(
  inherited: readonly string[],
  nodes: readonly Node[],
  report: Report,
): string[] {
  const names = new Set(inherited);
  for (const table of nodes.map((node) => childOf(node, 'params')?.value)) {
    for (const [name, { key, place }] of table instanceof Map ? table : []) {
      if (names.add(name).size <= LIMITS.params) continue;
      report.fail(key ?? place, `a scene has at most ${LIMITS.params} params. Use fewer.`);
    }
  }
  return [...names];
}

interface Values extends Pick<Parent, 'placed' | 'top' | 'pinned'> {
  readonly plain: Tracked;
  readonly clip: Pick<Scene, 'size' | 'fps' | 'duration' | 'frames' | 'still' | 'loop'>;
  readonly cues: readonly Cue[];
  /** Its drives as they are written, with those for its panels. */
  readonly written: Script['drives'];
  readonly context: PictureContext;
}

/** The tracks and drives of one scene, shot or panel. */
function readValues(
  script: Script,
  setup: Setup,
  { context: outer, facts }: Whole,
  parent?: Parent,
): Values {
  const { node, keyframes, extras } = script;
  const { size, clock, ownSide } = setup;
  const report = outer.report.within(setup.part);
  const nodes = [node, ...extras, ...keyframes.map((keyframe) => keyframe.node)];
  const params = paramNames(parent?.params ?? [], nodes, report);
  const context = {
    ...outer,
    report,
    params,
    size,
    clock,
    ownSide,
    isFilm: setup.shots.length > 0,
  };

  const cues = readCues(keyframes, context);
  const ownPinned = readPinned(extras, context);
  const ownTop = readPicture(node, context);
  const own = [ownTop, ...cues.map(({ settings }) => settings)];
  const inherited = parent
    ? inheritedTracks(parent.placed, own, parent.shift)
    : new Map<string, never>();
  // A key that the scene around it states counts as stated here, and a layer or a mark then exists here too.
  const firsts = [...inherited].flatMap(([path, track]) => {
    const { place, implied } = track.find((keyframe) => keyframe.place) ?? {};
    return place ? [[path, { value: track[0]!.value, place, implied }] as const] : [];
  });
  const top = new Map([
    ...passedDown(parent?.top ?? new Map<string, never>()),
    ...firsts,
    ...ownTop,
  ]);
  const pinned = new Map([...passedDown(parent?.pinned ?? new Map<string, never>()), ...ownPinned]);
  const tracks = buildTracks(top, cues, pinned, report, inherited);
  const { duration } = clock;
  const loop = setup.loop && duration > 0;
  if (loop)
    closeLoop(
      tracks,
      [...tracks.all.keys()].filter((path) => !inherited.has(path)),
      duration,
      report,
    );

  const [given = [], ...overriding] = script.drives;
  const written = [
    [...writtenDrives(node, context), ...given],
    ...extras.map((extra) => writtenDrives(extra, context)),
    ...overriding,
  ];
  const groundwork = {
    pinned,
    inherited: Object.fromEntries(
      Object.entries(parent?.placed.drives ?? {}).filter(([path]) => isPassedDown(path)),
    ),
    isStated: (path: string) => [...own, ownPinned].some((settings) => settings.has(path)),
  };
  const plain = plainTracks(tracks);
  const drives = readDrives(
    written.map((section) => section.filter((drive) => !isForPanel(drive))),
    plain,
    groundwork,
    context,
  );
  const frames = countFrames(duration, facts.fps, setup.part ? node.place : undefined, report);
  const clip = { size, fps: facts.fps, duration, frames, still: duration === 0, loop };
  const placed: PlacedScene = { ...clip, ...tracks, drives };
  return { placed, plain, clip, top, pinned, cues, written, context };
}

/** A warning about a value that a scene passes down is kept only if it holds for all of the parts. */
function warningsOfParts(
  { all, drives }: PlacedScene,
  parts: readonly Reading[],
  part: string,
): Reading['warnings'] {
  const passed = new Set(
    [...[...all.values()].flat(), ...Object.values(drives)].map(({ place }) => place),
  );
  const isCommon = (place: Place): boolean =>
    parts.every(({ warnings }) => warnings.some((warning) => warning.place === place));
  return parts.flatMap(({ warnings }, index) =>
    warnings.flatMap((warning) => {
      if (!passed.has(warning.place)) return warning;
      return index === 0 && isCommon(warning.place) ? { ...warning, part } : [];
    }),
  );
}

export function readPart(script: Script, setup: Setup, whole: Whole, parent?: Parent): Reading {
  const { part, clock, film } = setup;
  const values = readValues(script, setup, whole, parent);
  const { placed, context } = values;
  const { report } = context;
  const passed = { placed, top: values.top, pinned: values.pinned, params: context.params };

  const shots = setup.shots.map(({ node, keyframes, clock: own, ...timing }, index) => {
    const inner = { ...context, report: report.within(shotName(index)) };
    const playback = readSettings(node, PLAYBACK_KEYS, inner);
    const isOverridden = script.extras.some((extra) => childOf(extra, 'antialias'));
    const offset = timing.start - timing.from;
    const reading = readPart(
      { node, keyframes, ownKeyframes: keyframes.length, extras: [], drives: [] },
      {
        ...setup,
        part: shotName(index),
        clock: own,
        loop: playback.loop?.value ?? false,
        antialias: (isOverridden ? undefined : playback.antialias?.value) ?? setup.antialias,
        fade: readFade(playback, own, inner.report),
        film: { ...film, offset },
        shots: [],
      },
      whole,
      { ...passed, shift: -offset },
    );
    return { reading, shot: { ...timing, scene: reading.scene } };
  });

  const scripts = panelScripts(script, values.written, context);
  const [firstPanel] = scripts;
  if (firstPanel && shots.length > 0)
    report.fail(
      firstPanel.node.key ?? firstPanel.node.place,
      'a film cannot have panels beside its shots. Put them in a shot.',
    );
  if ((whole.panels += scripts.length) > LIMITS.allPanels)
    report.fail(
      script.node.place,
      `a film has at most ${grouped(LIMITS.allPanels)} panels in all. Use fewer.`,
    );
  const layout = {
    columns: placed.tracks['layout.columns'][0]!.value,
    gap: placed.tracks['layout.gap'][0]!.value,
  };
  const shares = scripts.map(
    ({ node }) => readSettings(node, { box: BOX_KEY }, context).box?.value ?? 'auto',
  );
  if (firstPanel && shares.length === 1 && shares[0] !== 'auto')
    report.warn(
      firstPanel.node.key ?? firstPanel.node.place,
      'a scene with panels has no picture of its own, so this inset stands on an empty frame. Add a panel before it, as in main: {}.',
    );
  const panels = boxesOf(setup.size, layout, shares).map(({ width, height }, index) => {
    const panel = scripts[index]!;
    const size: Size = { width, height };
    const antialiases = [panel.node, ...script.extras, ...panel.extras].flatMap(
      (node) =>
        readSettings(node, { antialias: PLAYBACK_KEYS.antialias }, context).antialias?.value ?? [],
    );
    const reading = readPart(
      panel,
      {
        ...setup,
        part: [part, `panel ${panel.name}`].filter(Boolean).join(', '),
        size,
        ownSide: (setup.ownSide * shorterSide(size)) / shorterSide(setup.size),
        clock: { ...clock, markers: withMarkers([panel.node], clock, context).markers },
        antialias: antialiases.at(-1) ?? setup.antialias,
        fade: { in: 0, out: 0 },
        shots: [],
      },
      whole,
      { ...passed, shift: 0 },
    );
    return { reading, panel: { name: panel.name, label: panel.label, scene: reading.scene } };
  });

  const parts = [...shots, ...panels].map(({ reading }) => reading);
  const expressions = expressionsIn(placed);
  reportCircles(expressions, report);
  if (parts.length === 0) checkLimits(placed, report);
  const listener = [...expressions, ...curvesAndFieldsIn(placed)].find(({ expression }) =>
    readsVariable(expression, ...SIGNALS),
  );
  const scene: Scene = {
    ...whole.facts,
    ...values.clip,
    ...values.plain,
    part,
    source: '',
    merged: '',
    inputs: [],
    antialias: setup.antialias,
    sound: listener && whole.soundFor(listener.place),
    film,
    markers: clock.markers,
    keyframeTimes: script.keyframes.slice(0, script.ownKeyframes).map(({ seconds }) => seconds),
    fade: setup.fade,
    shots: shots.map(({ shot }) => shot),
    panels: panels.map(({ panel }) => panel),
    drives: plainDrives(placed.drives),
    stated: placed.stated,
    computed: placed.computed,
    picturedParams: placed.picturedParams,
    pinned: [...values.pinned.keys()],
    notes: [],
    warnings: [],
  };
  const own = findWarnings(placed, values.cues, parts.length === 0).map((warning) => ({
    ...warning,
    part,
  }));
  return { scene, placed, parts, warnings: [...own, ...warningsOfParts(placed, parts, part)] };
}

/** A picture's marks, axes and legend at one time. */
import { digestOf } from '../cache/digest.js';
import { onceEach } from '../cache/once-each.js';
import { expressionOf, namesOf } from '../keys/expression.js';
import { pathIn } from '../keys/key.js';
import { approximate, type ExactComplex } from '../numeric/complex.js';
import type { Size } from '../numeric/size.js';
import { strongestOf, type Weighted } from '../numeric/weighted.js';
import { darknessOf } from '../palette/color-spaces.js';
import { alphaOf, type Color } from '../palette/palette.js';
import type { AxesLook, Mark } from '../picture/drawing.js';
import { memberAt } from '../picture/fields.js';
import { isLeftOut } from '../picture/moment.js';
import type { Drawing, Dynamics, Picture } from '../picture/picture.js';
import { orbit } from '../picture/single-orbit.js';
import { drivenKey } from '../scene/drives.js';
import { trackAt } from '../scene/keys/by-path.js';
import { MARKS } from '../scene/keys/mark-keys.js';
import type { Scene } from '../scene/scene.js';
import { filledIn, type Depicted } from './captions.js';
import { momentsAt, pictureAt, type SceneMoment } from './moment.js';

/** A mark that is in the same place at these shares of the clip is taken to hold still. */
const TRIED_SHARES = [0, 0.38, 0.71, 1];

const movingMarks = onceEach((scene: Scene): string[] => {
  const moments = TRIED_SHARES.map((share) =>
    strongestOf(momentsAt(scene, share * scene.duration)),
  );
  return Object.keys(scene.marks).filter((name) => {
    const places = moments.map((moment) =>
      ['point', 'ray'].map((key) => moment.sampled(pathIn(MARKS, name, key))),
    );
    return new Set(places.map((place) => JSON.stringify(place))).size > 1;
  });
});

/** Black or white, whichever shows on the scene's first picture: at a mark's point, or else around the set. */
function inkFor(scene: Scene, mark?: string): Color {
  const first = strongestOf(momentsAt(scene, 0));
  const point = mark && (first.sampled(pathIn(MARKS, mark, 'point')) as ExactComplex | null);
  const ground = first.kind.ground(pictureAt(first), point ? approximate(point) : undefined);
  return ground && alphaOf(ground) > 0.5 && darknessOf(ground) < 0.5 ? [0, 0, 0] : [1, 1, 1];
}

/** The default color of axes, legends and a panel's label. It holds through the clip. */
export const inkOf = onceEach((scene: Scene) => inkFor(scene));

const markInks = onceEach(
  (scene: Scene) => new Map(Object.keys(scene.marks).map((name) => [name, inkFor(scene, name)])),
);

/** Whether a mark has no curve, and no keyframes, drives, variables or fields. */
function isConstant(scene: Scene, name: string): boolean {
  const driven = Object.keys(scene.drives).map(drivenKey);
  return Object.keys(MARKS.keys).every((key) => {
    const path = pathIn(MARKS, name, key);
    const [{ value }, later] = trackAt(scene, path).track as [{ value: unknown }, unknown?];
    if (later || driven.includes(path)) return false;
    if (key === 'label') return !(value as string).includes('{');
    if (key === 'curve') return value === null;
    const expression = expressionOf(value);
    return !expression || namesOf(expression).length === 0;
  });
}

/** The marks that are the same in every frame, each of which is worked out once. */
const constantMarks = onceEach((scene: Scene) => {
  const moment = strongestOf(momentsAt(scene, 0));
  const names = Object.keys(scene.marks).filter((name) => isConstant(scene, name));
  return new Map(names.map((name) => [name, markAt(moment, name, { moment, iterations: 0 })]));
});

export function markAt(moment: SceneMoment, name: string, depicted: Depicted): Mark {
  const ink = markInks(moment.clip).get(name);
  const { curve, label, ...rest } = memberAt(moment, MARKS, name, ink);
  return {
    ...rest,
    curve: curve && { formula: curve.formula, values: moment.bindings(curve) },
    label: label && filledIn(label, moment, depicted),
    moves: movingMarks(moment.clip).includes(name),
  };
}

/** A mark that differs between the sides of a cross-fade is drawn once for each, that much fainter. */
function sidesOf(
  name: string,
  moments: readonly Weighted<SceneMoment>[],
  depicted: Depicted,
): Mark[] {
  const sides = new Map<string, Weighted<Mark>>();
  for (const { weight, value } of moments) {
    const mark = constantMarks(value.clip).get(name) ?? markAt(value, name, depicted);
    const key = moments.length > 1 ? digestOf(mark) : '';
    sides.set(key, { weight: weight + (sides.get(key)?.weight ?? 0), value: mark });
  }
  return [...sides.values()].map(({ weight, value }) => ({
    ...value,
    opacity: weight * value.opacity,
  }));
}

export function axesAt(moment: SceneMoment): AxesLook | undefined {
  const { clip } = moment;
  const isStyled = !['axes.grid', 'axes.color'].every((key) => isLeftOut(clip, key));
  const opacity = moment.value('axes.opacity', Number(isStyled));
  if (opacity === 0) return undefined;
  const zooms = ['view.zoom', 'view.center'] as const;
  return {
    opacity,
    grid: moment.value('axes.grid'),
    color: moment.value('axes.color', inkOf(moment.clip)),
    zooms: zooms.some((key) => clip.tracks[key].length > 1) || 'view.zoom' in clip.drives,
  };
}

/** Whether the map is z² + c, however it is written, with its orbits from 0. */
export function isQuadratic(dynamics: Dynamics): boolean {
  const probe = { re: 0.3, im: -0.4 };
  const c = dynamics.julia
    ? { re: Number(dynamics.julia.re), im: Number(dynamics.julia.im) }
    : probe;
  let z = dynamics.julia ? probe : { re: 0, im: 0 };
  const points = orbit(dynamics, probe, 3);
  return (
    points.length === 3 &&
    points.every(({ re, im }) => {
      z = { re: z.re * z.re - z.im * z.im + c.re, im: 2 * z.re * z.im + c.im };
      return Math.hypot(re - z.re, im - z.im) < 1e-9 * (1 + Math.hypot(re, im));
    })
  );
}

/** `picture` is the strongest of the `moments`, once it is settled. Undefined if nothing is drawn. */
export function drawingAt(
  moments: readonly Weighted<SceneMoment>[],
  picture: Picture,
  size: Size,
): Drawing | undefined {
  const moment = strongestOf(moments);
  const { view, dynamics } = picture;
  const depicted = { moment, iterations: dynamics.iterations };
  const marks = Object.keys(moment.clip.marks)
    .flatMap((name) => sidesOf(name, moments, depicted))
    .map((mark) => (mark.ray === null || isQuadratic(dynamics) ? mark : { ...mark, ray: null }))
    .filter(
      ({ point, curve, ray, opacity, size }) =>
        opacity * size > 0 && (point ?? curve ?? ray) !== null,
    );
  const axes = axesAt(moment);
  const opacity = moment.value('legend');
  if (marks.length === 0 && !axes && opacity === 0) return undefined;
  const projection = moment.kind.projection?.(picture);
  const followsMap =
    projection !== undefined || marks.some(({ orbit, ray }) => orbit > 0 || ray !== null);
  return {
    view,
    marks,
    ...(followsMap && { dynamics }),
    ...(projection && { projection }),
    ...(axes && { axes }),
    ...(opacity > 0 && {
      legend: { ...moment.kind.legend(picture, size, moment), opacity, color: inkOf(moment.clip) },
    }),
  };
}

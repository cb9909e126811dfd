/**
 * Probes the counts around each view, for `cycle: auto`. The probes are small views on a fixed lattice of depths
 * and centers, and a view's fit is made from the nearest of them, by weight. So the fit depends on the place
 * alone, it changes smoothly as the camera moves, and a clip's frames share their probes.
 */
import { recent } from '../cache/recent.js';
import { mapAtOnce } from '../engine/concurrency.js';
import { Node, savedWithSamples, type NodeKind, type RenderContext } from '../engine/node.js';
import { cellAround } from '../numeric/exact.js';
import { pow, powerOfTwo } from '../numeric/pow.js';
import type { Size } from '../numeric/size.js';
import { splineAround, type Weighted } from '../numeric/weighted.js';
import { log2, wide } from '../numeric/wide.js';
import { dynamicsKey, type View } from '../picture/picture.js';
import { curveFor, meanOf, type Curve } from './color/fit.js';
import { referencesOf, type ReferenceNode } from './deep/sharing.js';
import { wantsFit, type EscapePicture } from './picture.js';

const SIZE: Size = { width: 64, height: 64 };
const POINTS = Int32Array.from({ length: 256 }, (_, n) => n);
/** The lattice has three depths to a decade. At each, centers are about a quarter of a probe's side apart. */
const SPACINGS = ['1', '0.5', '0.2'];
const OCTAVES_APART = Math.log2(10) / SPACINGS.length;
/** A probe is this many octaves wider than a frame's shorter side, so its points lie as far out as those of a 16:9 frame. */
const WIDER = 0.5;
const PROBES_IN_JOB = 8;
/** Pictures are fitted this many at a time, which bounds the probes in memory. */
const PICTURES_AT_ONCE = 64;

/** A weight below this is what rounding has left of 0. */
const LEAST_WEIGHT = 1e-9;

interface Probe {
  readonly picture: EscapePicture;
  /** The probed frame's own, so that a probe costs no reference orbit. */
  readonly reference: ReferenceNode | undefined;
}

/** The counts of a probe's points. */
const COUNTS: NodeKind<Probe, { counts: Float64Array }> = {
  name: 'counts',
  identity: ({ picture: { dynamics, view }, reference }) => [dynamics, view, reference],
  kept: 256,
  isConstant: true,
  outlivesRender: true,
  saving: savedWithSamples,
  batch: ({ reference }) => ({ group: reference?.key ?? '', most: PROBES_IN_JOB }),
  async computeAll(all, context) {
    const reference = all[0]!.reference && (await context.get(all[0]!.reference));
    const pictures = all.map(({ picture }) => picture);
    return context.run({ kind: 'fitProbe', pictures, size: SIZE, reference, points: POINTS });
  },
};

const depthsAround = ({ zoom }: View): Weighted<number>[] =>
  splineAround((log2(zoom) - WIDER) / OCTAVES_APART);

const cells = recent<ReturnType<typeof cellAround>>(16);

/** The lattice's two coordinates on either side of one, with the weights of a linear interpolation. */
function coordinatesAround(coordinate: string, depth: number): Weighted<string>[] {
  const decade = Math.floor(depth / SPACINGS.length);
  const spacing = `${SPACINGS[depth - decade * SPACINGS.length]}e${-decade}`;
  const { from, to, share } = cells(`${spacing} ${coordinate}`, () =>
    cellAround(coordinate, spacing),
  );
  return [
    { weight: 1 - share, value: from },
    { weight: share, value: to },
  ];
}

function viewsAround(view: View): Weighted<View>[] {
  // A stretched view is that much narrower along one axis.
  const finer = Math.ceil(Math.abs(view.stretchAmount) / OCTAVES_APART);
  return depthsAround(view).flatMap(({ weight, value: depth }) => {
    const octave = depth * OCTAVES_APART;
    const zoom = wide(pow(2, octave - Math.floor(octave)), Math.floor(octave));
    const ims = coordinatesAround(view.center.im, depth + finer);
    return coordinatesAround(view.center.re, depth + finer).flatMap((re) =>
      ims.map((im) => ({
        weight: weight * re.weight * im.weight,
        value: { ...view, center: { re: re.value, im: im.value }, zoom, rotate: 0, flip: false },
      })),
    );
  });
}

/** Consecutive pictures that have the same probes, but not the same weights for them. */
interface Group {
  readonly nodes: readonly Node<{ counts: Float64Array }>[];
  readonly members: { picture: EscapePicture; weights: readonly number[] }[];
}

function groupsOf(probed: readonly Probe[]): Group[] {
  const groups: Group[] = [];
  let latest: string | undefined;
  for (const { picture, reference } of probed) {
    // Pictures whose limits differ a little share probes, and each leaves out the counts past its own limit.
    const iterations = Math.min(
      powerOfTwo(Math.ceil(Math.log2(picture.dynamics.iterations))),
      Math.max(picture.dynamics.iterations, reference?.params.dynamics.iterations ?? Infinity),
    );
    const views = viewsAround(picture.view);
    const corners = views.map(({ value }) => value);
    const key = JSON.stringify([dynamicsKey(picture.dynamics), iterations, corners, reference]);
    if (key !== latest) {
      const color = { ...picture.color, by: 'smooth' as const, layers: [] };
      const probe = { ...picture, color, dynamics: { ...picture.dynamics, iterations } };
      const nodes = views.map(
        ({ value: view }) => new Node(COUNTS, { picture: { ...probe, view }, reference }),
      );
      groups.push({ nodes, members: [] });
    }
    latest = key;
    groups.at(-1)!.members.push({ picture, weights: views.map(({ weight }) => weight) });
  }
  return groups;
}

const depthOf = ({ view }: EscapePicture): number => log2(view.zoom) * Math.log10(2);

function fitAll({ members }: Group, results: readonly { counts: Float64Array }[]): EscapePicture[] {
  const probes = results.map(({ counts }) => ({
    sorted: counts.toSorted(),
    curves: [] as Curve[],
  }));
  return members.map(({ picture, weights }) => {
    const curves = probes.flatMap(({ sorted, curves }, n) => {
      const escaped = 1 + sorted.findLastIndex((count) => count <= picture.dynamics.iterations);
      if (escaped === 0) return [];
      const value = (curves[escaped] ??= curveFor(sorted.subarray(0, escaped)));
      return { weight: weights[n]! * escaped, value };
    });
    const fit = { ...meanOf(curves), depth: depthOf(picture) };
    return { ...picture, color: { ...picture.color, fit } };
  });
}

/** The pictures, each with the fit of its own place if it has `cycle: auto`. */
async function withOwnFits(
  pictures: readonly EscapePicture[],
  size: Size,
  context: RenderContext,
): Promise<readonly EscapePicture[]> {
  if (!pictures.some(wantsFit)) return pictures;
  const references = referencesOf(pictures, size, context);
  const probed = pictures.flatMap((picture, n) =>
    wantsFit(picture) ? { picture, reference: references[n] } : [],
  );
  const parts = Array.from({ length: Math.ceil(probed.length / PICTURES_AT_ONCE) }, (_, n) =>
    probed.slice(n * PICTURES_AT_ONCE, (n + 1) * PICTURES_AT_ONCE),
  );
  const fitGroup = (group: Group): Promise<EscapePicture[]> =>
    context.use(group.nodes, (results) => fitAll(group, results));
  const all = await mapAtOnce(
    parts,
    () => context.machines.threads,
    (part) => Promise.all(groupsOf(part).map(fitGroup)),
  );
  const fitted = all.flat(2).values();
  return pictures.map((picture) => (wantsFit(picture) ? fitted.next().value! : picture));
}

/** The same, with each fit averaged with those of the picture's `fitFramesOf`. */
export async function withFits(
  pictures: readonly EscapePicture[],
  fitFrames: readonly (readonly Weighted<EscapePicture>[])[],
  size: Size,
  context: RenderContext,
): Promise<readonly EscapePicture[]> {
  const restOf = (n: number): number =>
    1 - fitFrames[n]!.reduce((sum, { weight }) => sum + weight, 0);
  const own = pictures.filter((_, n) => restOf(n) > LEAST_WEIGHT);
  const others = [...new Set(fitFrames.flat().map(({ value }) => value))];
  const fitted = [
    await withOwnFits(own, size, context),
    await withOwnFits(others, size, context),
  ].flat();
  const withFit = new Map([...own, ...others].map((picture, n) => [picture, fitted[n]!]));
  return pictures.map((picture, n) => {
    if (fitFrames[n]!.length === 0) return withFit.get(picture)!;
    const curves = [...fitFrames[n]!, { weight: restOf(n), value: picture }].flatMap(
      ({ weight, value }) => {
        const fit = withFit.get(value)?.color.fit;
        return fit ? { weight, value: fit } : [];
      },
    );
    return {
      ...picture,
      color: { ...picture.color, fit: { ...meanOf(curves), depth: depthOf(picture) } },
    };
  });
}

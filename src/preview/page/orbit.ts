/** A clicked point's orbit: over the picture, in a table, and in its Julia set. */
import type { Orbit, Point, Size, Spot } from '../protocol.js';
import { follow } from './cell.js';
import { button, byId, element, part } from './dom.js';
import { reset, settled } from './explore.js';
import { Latest } from './latest.js';
import { drawOrbit, followSize } from './orbit-drawing.js';
import { stretch } from './screen.js';
import { call, picture } from './server.js';
import { clip, vantage, LOOK, place, playing, point } from './state.js';
import { complain } from './toast.js';
import { tryValues } from './values.js';

const JULIA_SIDE = 720;
const SHELTER_MILLISECONDS = 500;

const overlay = byId('orbit-overlay', SVGSVGElement);
const inset = byId('julia-overlay', SVGSVGElement);
const grouped = (count: number): string => count.toLocaleString('en');

export async function pick(spot: Spot): Promise<void> {
  playing.value = false;
  try {
    await settled();
    point.value = await call('point', { vantage: vantage(), spot });
    // Scrolls only the panel, which has its own scroll area only when it is laid out beside the picture.
    requestAnimationFrame(() => part('orbit').parentElement!.scrollTo({ top: 0 }));
  } catch (error) {
    complain(error);
  }
}

function fateOf({ fate }: Orbit): string {
  if (fate.kind === 'escapes') return `Escapes at step ${grouped(fate.step)}`;
  if (fate.kind === 'undecided') return `No escape or cycle in ${grouped(fate.steps)} steps`;
  return fate.period === 1
    ? 'Settles on a fixed point'
    : `Cycles with period ${grouped(fate.period)}`;
}

function remarkOn({ fate, iterations, inFrame }: Orbit, { width, height }: Size): string {
  const side = 2 * Math.min(width, height);
  const inside = inFrame.filter(
    (spot) => spot && Math.abs(spot.u) <= width / side && Math.abs(spot.v) <= height / side,
  ).length;
  const late = fate.kind === 'escapes' && fate.step > iterations;
  return [
    late
      ? `The picture stops at ${grouped(iterations)} iterations, so it draws this as inside.`
      : '',
    inside < inFrame.length ? `In this view: ${inside} of its first ${inFrame.length} points.` : '',
  ].join(' ');
}

const pointText = ({ re, im }: Point): string =>
  `${re} ${im.startsWith('-') ? '-' : '+'} ${im.replace(/^-/, '')}i`;

/** Tries the point as `julia`, in a view of the whole Julia set. */
export async function useAsJulia(): Promise<void> {
  if (!point.value || button('use-julia').hidden) return;
  const julia = pointText(point.value);
  point.value = undefined;
  reset();
  await tryValues({ julia, 'view.center': 'auto', 'view.zoom': 'auto' });
}

function show(orbit: Orbit, chosen: Point, size: Size): void {
  const { role, rows } = orbit;
  drawOrbit(overlay, orbit.inFrame, orbit.origin);
  drawOrbit(inset, orbit.inJulia, null);
  part('fate').textContent = fateOf(orbit);
  part('remark').textContent = remarkOn(orbit, size).trim();
  part('orbit-point').textContent = `${role} = ${pointText(chosen)}`;
  button('use-julia').hidden = role !== 'c';
  part('julia-caption').textContent = role === 'c' ? 'Its Julia set' : 'The whole Julia set';
  part('steps').replaceChildren(
    ...rows.map(([step, ...parts]) =>
      element('tr', ...[grouped(step), ...parts].map((text) => element('td', text))),
    ),
  );
  part('orbit').ariaBusy = 'false';
}

export function startOrbits(): void {
  const [traces, julias] = [new Latest(complain), new Latest()];
  const julia = byId('julia', HTMLCanvasElement);
  followSize(overlay);
  button('use-julia').addEventListener('click', () => void useAsJulia());
  button('close-orbit').addEventListener('click', () => (point.value = undefined));
  for (const cell of [point, place]) {
    cell.watch(() => {
      overlay.replaceChildren();
      if (cell === point) traces.cancel();
    });
  }

  follow([point, ...LOOK], () => {
    const [chosen, size, asked] = [point.value, clip.value?.size, vantage()];
    part('orbit').hidden = !chosen;
    if (!chosen || !size) return;
    part('orbit').ariaBusy = 'true';
    traces.run(async (signal) => {
      const orbit = await call('orbit', { vantage: asked, point: chosen }, signal);
      if (asked.place === place.value) show(orbit, chosen, size);
    }, SHELTER_MILLISECONDS);
  });

  follow([point, ...LOOK.filter((cell) => cell !== place)], () => {
    if (!point.value) return;
    const request = {
      kind: 'julia',
      vantage: vantage(),
      point: point.value,
      side: JULIA_SIDE,
    } as const;
    const onPass = ({ size }: { size: Size }, image: ImageData): void =>
      stretch(image, Object.assign(julia, size));
    julias.run((signal) => picture(request, signal, { onPass }), SHELTER_MILLISECONDS);
  });
}

/** A clicked point's orbit: over the picture, in a table, and in its Julia set. */
import { computed, signal } from '@preact/signals';
import type { ComponentChildren, VNode } from 'preact';
import { grouped } from '../messages/wording.js';
import { complexText } from '../numeric/complex.js';
import type { Orbit, Place, Point, Size, Spot } from '../viewer/protocol.js';
import { follow, Latest } from './latest.js';
import { holding } from './parts.js';
import { imageOf, stretch } from './screen.js';
import type { Viewer } from './viewer.js';

const JULIA = { width: 720, height: 480 };
const SHELTER_MILLISECONDS = 500;

/** Keeps the orbit of a viewer's point, and the picture of its Julia set. */
export class Tracer {
  readonly traced = signal<{ orbit: Orbit; point: Point; place: Place | undefined } | undefined>(
    undefined,
  );
  readonly isBusy = signal(false);
  readonly julia = Object.assign(document.createElement('canvas'), { id: 'julia', ...JULIA });
  /** The orbit, for as long as it fits the picture. */
  readonly overPicture = computed(() => {
    const { orbit, point, place } = this.traced.value ?? {};
    return point === this.viewer.point.value && place === this.viewer.place.value
      ? orbit
      : undefined;
  });

  constructor(readonly viewer: Viewer) {
    const { source, point: picked, clip, vantage, seconds, tried, isWatched, canExplore } = viewer;
    const traces = new Latest((error) => viewer.toast.complain(error));
    const julias = new Latest();
    const wanted = computed(() => (isWatched.value && canExplore.value ? picked.value : undefined));
    follow(
      () => wanted.value,
      () => [traces, julias].forEach((latest) => latest.cancel()),
    );
    follow(
      () => [wanted.value, vantage.value, clip.value] as const,
      ([point, asked]) => {
        if (!point) return;
        this.isBusy.value = true;
        traces.run(async (signal) => {
          const orbit = await source.call('orbit', { vantage: asked, point }, signal);
          this.traced.value = { orbit, point, place: asked.place };
          this.isBusy.value = false;
        }, SHELTER_MILLISECONDS);
      },
    );
    follow(
      () => [wanted.value, { seconds: seconds.value, tried: tried.value }, clip.value] as const,
      ([point, asked]) => {
        if (!point) return;
        const request = { kind: 'julia', vantage: asked, point, side: JULIA.width } as const;
        julias.run(
          (signal) =>
            source.stream('picture', request, signal, (message, rgb) => {
              if ('pass' in message) stretch(imageOf(message.pass, rgb), this.julia);
            }),
          SHELTER_MILLISECONDS,
        );
      },
    );
  }
}

const NUMBERED_STEPS = 5;
/** Later steps are fainter, so that a slow spiral does not become a blot. */
const BOLD_STEPS = 12;
/** A step's number is omitted if it is within this many shorter sides of an earlier step. */
const NUMBER_ROOM = 0.035;
/** The drawing's shorter side is this many units long, and its origin is at its center. */
const UNITS = 1000;

const at = ({ u, v }: Spot): string => `${UNITS * u} ${-UNITS * v}`;

interface Drawn {
  readonly id: string;
  /** A null spot is too far off to draw a line to. */
  readonly spots: readonly (Spot | null)[];
  readonly origin?: Spot | null;
}

/** An orbit as lines and dots, which lie over a picture. */
export function OrbitDrawing({ id, spots, origin }: Drawn): VNode {
  const line = spots.map((spot, n) => (spot ? `${spots[n - 1] ? 'L' : 'M'}${at(spot)}` : ''));
  const dots = spots.map((spot) => (spot ? `M${at(spot)}h0` : ''));
  const paths = {
    'line late': line.join(''),
    'dots late': dots.join(''),
    line: line.slice(0, BOLD_STEPS).join(''),
    dots: dots.slice(0, BOLD_STEPS).join(''),
    origin: origin ? `M${at(origin)}h0` : '',
  };
  const first = spots.slice(0, NUMBERED_STEPS);
  const isCrowded = (spot: Spot, n: number): boolean =>
    first
      .slice(0, n)
      .some((other) => other && Math.hypot(other.u - spot.u, other.v - spot.v) < NUMBER_ROOM);
  return (
    <svg
      id={id}
      class="overlay"
      aria-hidden="true"
      viewBox={`${-UNITS / 2} ${-UNITS / 2} ${UNITS} ${UNITS}`}
    >
      {/* Each path has a dark outline, so that it shows on any palette. */}
      {Object.entries(paths).flatMap(([name, d]) => [
        <path class={`${name} edge`} d={d} />,
        <path class={name} d={d} />,
      ])}
      {first.map(
        (spot, n) =>
          spot &&
          !isCrowded(spot, n) && (
            <text transform={`translate(${at(spot)})`} x="0.75em" y="-0.65em">
              {n + 1}
            </text>
          ),
      )}
    </svg>
  );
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
  ]
    .join(' ')
    .trim();
}

/** `children` stand under the Julia set. */
export function OrbitPanel({
  tracer,
  children,
}: {
  tracer: Tracer;
  children?: ComponentChildren;
}): VNode | null {
  const { point, clip } = tracer.viewer;
  const traced = tracer.traced.value;
  if (!point.value) return null;
  const orbit = traced?.orbit;
  return (
    <section id="orbit" aria-busy={tracer.isBusy.value}>
      <h2>
        Orbit
        <button title="Close (Escape)" onClick={() => (point.value = undefined)}>
          Close
        </button>
      </h2>
      <div>
        <p id="fate" role="status">
          {orbit ? fateOf(orbit) : 'Following it'}
        </p>
        <p id="orbit-point">{traced && `${traced.orbit.role} = ${complexText(traced.point)}`}</p>
        <p id="remark">{orbit && remarkOn(orbit, clip.value!.size)}</p>
      </div>
      <figure>
        <div ref={holding(tracer.julia)} />
        {orbit && <OrbitDrawing id="julia-overlay" spots={orbit.inJulia} />}
        <figcaption>{orbit?.role === 'z0' ? 'The whole Julia set' : 'Its Julia set'}</figcaption>
      </figure>
      {children}
      <div id="table" tabindex={0} role="group" aria-label="The orbit’s points">
        <table>
          <thead>
            <tr>
              {['n', 're z', 'im z', '|z|'].map((name) => (
                <th>{name}</th>
              ))}
            </tr>
          </thead>
          <tbody id="steps">
            {orbit?.rows.map(([step, ...parts]) => (
              <tr>
                {[grouped(step), ...parts].map((text) => (
                  <td>{text}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </div>
    </section>
  );
}

/** An orbit as lines and dots, on an SVG that lies over a picture. */
import type { Spot } from '../protocol.js';

const NUMBERED_STEPS = 5;
/** Later steps are fainter, so that a slow spiral does not become a blot. */
const BOLD_STEPS = 12;
/** A step's number is omitted if it is within this many shorter sides of an earlier step. */
const NUMBER_ROOM = 0.035;

function shape(tag: string, attributes: Record<string, string>): SVGElement {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

/** The SVG's shorter side is this many units long, and its origin is at its center. */
const UNITS = 1000;
const at = ({ u, v }: Spot): string => `${UNITS * u} ${-UNITS * v}`;

function numbersOf(spots: readonly (Spot | null)[]): SVGElement[] {
  const first = spots.slice(0, NUMBERED_STEPS);
  return first.flatMap((spot, n) => {
    const crowds = (other: Spot | null): boolean =>
      !!spot && !!other && Math.hypot(other.u - spot.u, other.v - spot.v) < NUMBER_ROOM;
    if (!spot || first.slice(0, n).some(crowds)) return [];
    const label = shape('text', { transform: `translate(${at(spot)})`, x: '0.75em', y: '-0.65em' });
    label.textContent = String(n + 1);
    return label;
  });
}

/** Keeps the numbers legible over a small picture. */
export function followSize(svg: SVGSVGElement): void {
  new ResizeObserver(() => {
    const side = Math.max(1, Math.min(svg.clientWidth, svg.clientHeight));
    svg.style.setProperty('--pixel', String(UNITS / side));
  }).observe(svg.parentElement!);
}

/** A null spot is too far off to draw a line to. */
export function drawOrbit(
  svg: SVGSVGElement,
  spots: readonly (Spot | null)[],
  origin: Spot | null,
): void {
  const line = spots.map((spot, n) => (spot ? `${spots[n - 1] ? 'L' : 'M'}${at(spot)}` : ''));
  const dots = spots.map((spot) => (spot ? `M${at(spot)}h0` : ''));
  const paths = {
    'line late': line.join(''),
    'dots late': dots.join(''),
    line: line.slice(0, BOLD_STEPS).join(''),
    dots: dots.slice(0, BOLD_STEPS).join(''),
    origin: origin ? `M${at(origin)}h0` : '',
  };
  svg.setAttribute('viewBox', `${-UNITS / 2} ${-UNITS / 2} ${UNITS} ${UNITS}`);
  svg.replaceChildren(
    // Each path has a dark outline, so that it shows on any palette.
    ...Object.entries(paths).flatMap(([name, d]) => [
      shape('path', { class: `${name} edge`, d }),
      shape('path', { class: name, d }),
    ]),
    ...numbersOf(spots),
  );
}

/** Reads what a request asks for, and holds each value to its bounds. */
import type { IncomingMessage } from 'node:http';
import { json } from 'node:stream/consumers';
import { PALETTE_NAMES } from '../../palette/named.js';
import { EASE_NAMES } from '../../scene/values/eases.js';
import { parseZoom } from '../../scene/values/geometry.js';
import { LIMITS } from '../../scene/limits.js';
import { parseCoordinate } from '../../scene/values/numbers.js';
import type { Vantage, KeyframeChange, Move, Place, Point, Spot } from '../protocol.js';
import { Refusal } from './guard.js';

/** Room for a view and a point, each with as many digits as a scene can hold. */
const BODY_BYTES = 2 * LIMITS.sceneBytes;
export const LATEST_SECONDS = 1e9;
/** The most that one move may pan, in shorter sides, or multiply the zoom by. */
const LONGEST_MOVE = 1e9;

/** A JSON object whose values are not yet trusted. */
export class RequestValues {
  private readonly values: Readonly<Record<string, unknown>>;

  constructor(values: unknown, name: string) {
    if (typeof values !== 'object' || !values) throw new Refusal(400, `${name} must be an object.`);
    this.values = values as Record<string, unknown>;
  }

  static async of(request: IncomingMessage): Promise<RequestValues> {
    const { 'content-type': type, 'content-length': length } = request.headers;
    if (type !== 'application/json') throw new Refusal(415, 'Send application/json.');
    if (!(Number(length) <= BODY_BYTES)) {
      throw new Refusal(413, `State a Content-Length of at most ${BODY_BYTES}.`);
    }
    const body = await json(request).catch(() => undefined);
    return new RequestValues(body, 'The body');
  }

  text(name: string): string {
    const value = this.values[name];
    if (typeof value === 'string') return value;
    throw new Refusal(400, `${name} must be text.`);
  }

  choice<T extends string>(name: string, choices: readonly T[]): T {
    const value = choices.find((choice) => choice === this.values[name]);
    if (value !== undefined) return value;
    throw new Refusal(400, `${name} must be one of ${choices.join(', ')}.`);
  }

  number(name: string, least: number, most: number): number {
    const value = this.values[name];
    if (typeof value === 'number' && value >= least && value <= most) return value;
    throw new Refusal(400, `${name} must be a number from ${least} to ${most}.`);
  }

  point(name: string): Point {
    const point = this.inner(name);
    return { re: parseCoordinate(point.text('re')), im: parseCoordinate(point.text('im')) };
  }

  spot(name: string): Spot {
    const along = (axis: string): number =>
      this.inner(name).number(axis, -LONGEST_MOVE, LONGEST_MOVE);
    return { u: along('u'), v: along('v') };
  }

  move(): Move {
    const factor = this.inner('move').number('factor', 1 / LONGEST_MOVE, LONGEST_MOVE);
    return { ...this.spot('move'), factor };
  }

  vantage(): Vantage {
    const vantage = this.inner('vantage');
    return {
      seconds: vantage.number('seconds', 0, LATEST_SECONDS),
      place: vantage.has('place') ? vantage.inner('place').asPlace() : undefined,
      palette: vantage.has('palette') ? vantage.choice('palette', PALETTE_NAMES) : undefined,
      tried: vantage.has('tried') ? vantage.inner('tried').asTexts() : undefined,
    };
  }

  keyframeChange(): KeyframeChange {
    const change = this.inner('change');
    return {
      seconds: change.number('seconds', 0, LATEST_SECONDS),
      to: change.has('to') ? change.number('to', 0, LATEST_SECONDS) : undefined,
      ease: change.has('ease') ? change.choice('ease', EASE_NAMES) : undefined,
    };
  }

  private asTexts(): Record<string, string> {
    return Object.fromEntries(Object.keys(this.values).map((name) => [name, this.text(name)]));
  }

  private asPlace(): Place {
    return {
      center: this.point('center'),
      zoom: parseZoom(this.text('zoom')),
      rotate: this.number('rotate', -1e9, 1e9),
      iterations: this.has('iterations')
        ? Math.round(this.number('iterations', 1, LIMITS.iterations))
        : undefined,
    };
  }

  private has(name: string): boolean {
    return this.values[name] !== undefined;
  }

  private inner(name: string): RequestValues {
    return new RequestValues(this.values[name], name);
  }
}

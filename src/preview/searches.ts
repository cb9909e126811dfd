/**
 * Traces orbits and finds miniature sets. Both are slow at depth, so they run on threads that can be
 * stopped.
 */
import { Piscina } from 'piscina';
import { isWholePower } from '../formula/algebra.js';
import { asPowerMap, MAPS } from '../formula/maps.js';
import { askToStop, newStop, type Stop } from '../kernel/backends/native/stop.js';
import { LIMITS } from '../keys/limits.js';
import { UsageError } from '../messages/mistakes.js';
import { modulus } from '../numeric/complex.js';
import { stepOf } from '../picture/dynamics.js';
import { mainPicture, type Dynamics } from '../picture/picture.js';
import { threadsRunning } from '../pipeline/threads/threads.js';
import type { Scene } from '../scene/scene.js';
import type { Orbit, Vantage } from '../viewer/protocol.js';
import type { OrbitTask } from '../viewer/trace-orbit.js';
import type { Calls } from './protocol.js';
import type { SEARCHES } from './search-thread.js';
import { stillOf, placeOf, refuseOutOfReach } from '../viewer/vantage.js';

const LONGEST_PERIOD = 1_000_000;

/** Returns the k of z^k + c with z0 = 0, the only family whose miniature sets can be found. */
function searchablePower(dynamics: Dynamics): number {
  const { map, exponent } = asPowerMap(stepOf(dynamics).shape.formula) ?? {};
  const power =
    exponent?.kind === 'number' && isWholePower(exponent.re, exponent.im) && exponent.re;
  if (
    map === MAPS.mandelbrot &&
    power &&
    power >= 2 &&
    !dynamics.julia &&
    modulus(dynamics.z0) === 0
  ) {
    return power;
  }
  throw new UsageError('Snap needs z^k + c at a whole power from 2, without julia or z0.');
}

export class Searches {
  private readonly pool = new Piscina({
    ...threadsRunning('#search'),
    minThreads: 0,
    // Two threads, so that an orbit need not wait for a snap.
    maxThreads: 2,
    idleTimeout: 60_000,
    recordTiming: false,
  });
  private readonly stops = new Set<Stop>();

  orbit(task: OrbitTask, signal: AbortSignal): Promise<Orbit> {
    return this.run('traceOrbit', task, signal);
  }

  async snap(scene: Scene, vantage: Vantage, signal: AbortSignal): Promise<Calls['snap'][1]> {
    const { dynamics, view } = mainPicture(stillOf(scene, vantage).frame(0));
    const { center, zoom } = placeOf(scene, vantage);
    const search = { center, zoom, power: searchablePower(dynamics), maxPeriod: LONGEST_PERIOD };
    const found = await this.run('findMiniature', search, signal);
    if (!found) {
      throw new UsageError("No miniature set was found here. Center the view on the set's edge.");
    }
    if (found.period === 1) {
      throw new UsageError('Only the whole set is found from here. Zoom in nearer its edge first.');
    }
    // A flip reverses the rotation. Whole turns are kept, so that a clip rotates the short way round.
    const upright = view.flip ? -found.rotate : found.rotate;
    const rotate = upright + 360 * Math.round((view.rotate - upright) / 360);
    const place = {
      center: found.center,
      zoom: found.zoom,
      rotate: Number(rotate.toFixed(2)),
      iterations: Math.min(found.iterations, LIMITS.iterations),
    };
    refuseOutOfReach(scene, { ...vantage, place });
    return { place, period: found.period, isBulb: found.isBulb };
  }

  close(): Promise<void> {
    for (const stop of this.stops) askToStop(stop);
    return this.pool.destroy();
  }

  private run<Name extends keyof typeof SEARCHES>(
    name: Name,
    task: Parameters<(typeof SEARCHES)[Name]>[0],
    signal: AbortSignal,
  ): Promise<ReturnType<(typeof SEARCHES)[Name]>> {
    const stop = newStop();
    this.stops.add(stop);
    // This listener comes before the pool's, which ends the thread.
    signal.addEventListener('abort', () => askToStop(stop));
    const running = this.pool.run({ name, task, stop }, { signal }) as Promise<never>;
    return running.finally(() => this.stops.delete(stop));
  }
}

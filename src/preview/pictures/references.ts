/** Keeps the latest reference orbits, for the next pass and the next picture. */
import { isDeepStrictEqual } from 'node:util';
import { recent } from '../../cache/recent.js';
import { SharedReference } from '../../pipeline/escape/references.js';
import type { Runner } from '../../pipeline/jobs/runner.js';
import { digestOf } from '../../pipeline/saved/keys.js';
import type { Reference } from '../../render/deep/reference.js';
import type { ReferenceRequest } from '../../render/deep/request.js';
import { dynamicsKey } from '../../render/dynamics.js';

const KEPT = 4;

interface Entry {
  readonly request: ReferenceRequest;
  readonly reference: Reference;
}

/**
 * A reference has bits to spare, and an orbit that outlasts it starts it again. So while the user
 * zooms in, the previous view's reference will do for a sketch, though it is shallower and shorter.
 */
const SLACK = { octaves: 10, iterations: 2 };

function servesSketch(
  kept: ReferenceRequest,
  { dynamics, center, finest, staged }: ReferenceRequest,
): boolean {
  if (kept.staged !== staged || dynamicsKey(kept.dynamics) !== dynamicsKey(dynamics)) return false;
  const shared = new SharedReference(kept);
  const least = {
    dynamics: { ...dynamics, iterations: dynamics.iterations / SLACK.iterations },
    center,
    staged,
    finest: finest + SLACK.octaves,
  };
  return shared.admit(least) && isDeepStrictEqual(shared.request, kept);
}

export class References {
  private readonly kept = recent<Entry>(KEPT);

  /** The very one that the command line would use, as a finished picture needs. */
  async exact(request: ReferenceRequest, runner: Runner): Promise<Reference> {
    const key = digestOf(request);
    const reference =
      this.kept.get(key)?.reference ??
      (await runner.run<'reference'>({ kind: 'reference', ...request }));
    this.kept.set(key, { request, reference });
    return reference;
  }

  /** Any that will do for a sketch. */
  near(request: ReferenceRequest): Reference | undefined {
    return this.kept.find((entry) => servesSketch(entry.request, request))?.reference;
  }
}

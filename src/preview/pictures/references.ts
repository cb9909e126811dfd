/** Keeps the latest reference orbits, for the next pass and the next picture. */
import { isDeepStrictEqual } from 'node:util';
import { SharedReference } from '../../pipeline/references.js';
import type { Runner } from '../../pipeline/runner.js';
import type { Reference, ReferenceRequest } from '../../render/deep/reference.js';
import { dynamicsKey } from '../../render/dynamics.js';

const KEPT = 4;

interface Entry {
  readonly request: ReferenceRequest;
  readonly reference: Reference;
}

/** Whether a clip with both of these pictures would render them from `kept`. */
function serves(kept: ReferenceRequest, wanted: ReferenceRequest): boolean {
  if (dynamicsKey(kept.dynamics) !== dynamicsKey(wanted.dynamics)) return false;
  const shared = new SharedReference(kept);
  return shared.admit(wanted) && isDeepStrictEqual(shared.request, kept);
}

export class References {
  /** The latest first. */
  private entries: Entry[] = [];

  /** The very one that the command line would use, as a finished picture needs. */
  async exact(request: ReferenceRequest, runner: Runner): Promise<Reference> {
    const kept = this.entries.find((entry) => isDeepStrictEqual(entry.request, request));
    if (kept) return this.use(kept);
    const reference = await runner.run<'reference'>({ kind: 'reference', ...request });
    return this.use({ request, reference });
  }

  /** Any that is deep and near enough. */
  near(request: ReferenceRequest): Reference | undefined {
    const kept = this.entries.find((entry) => serves(entry.request, request));
    return kept && this.use(kept);
  }

  private use(entry: Entry): Reference {
    this.entries = [entry, ...this.entries.filter((other) => other !== entry)].slice(0, KEPT);
    return entry.reference;
  }
}

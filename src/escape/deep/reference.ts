/** The reference orbit: the only orbit computed in big numbers. All other orbits are offsets from it. */
import { copyOut, discard, type Arena } from '../../kernel/backends/arena.js';
import type { Processor } from '../../kernel/backends/processor.js';
import { withBlas } from './bla/build-table.js';
import type { BlaReference } from './bla/layout.js';
import type { ExactOrbit } from './exact-orbit.js';
import { replayOf, type ReferenceRequest } from './request.js';
import type { StagedReference } from './staged/blocks.js';
import { leapsOf, stepsIn } from './staged/leaps.js';

export type Reference = StagedReference | BlaReference;

export const isStaged = (reference: Reference): reference is StagedReference =>
  'leaps' in reference;

/** Whether a staged orbit escaped or became periodic before `iterations`, and so is valid for any limit. */
export const endsWithin = (reference: Reference, iterations: number): boolean =>
  isStaged(reference) && stepsIn(reference) < iterations;

export const tableOf = (reference: Reference): Float64Array =>
  isStaged(reference) ? reference.leaps : reference.blas;

/** Builds the table of BLAs or leaps for a finished orbit. */
export function referenceFrom(
  processor: Processor,
  request: ReferenceRequest,
  orbit: ExactOrbit,
): Reference {
  if (!request.staged) return withBlas(processor, request, orbit);
  const blocks = copyOut(orbit.blocks, 'shared');
  discard(orbit.blocks);
  const leaps = leapsOf(blocks, replayOf(request), orbit.escapes.length > 0);
  return { center: request.center, blocks, leaps };
}

/**
 * Copies a reference's arrays into the arena. Called outside any scope, it keeps them there for later jobs.
 */
export const loadReference = (arena: Arena, reference: Reference): readonly Float64Array[] =>
  arena.keep([reference.blocks, tableOf(reference)]);

/** A GPU rounds orbits differently from the CPU, so a render keeps to one of the two. */
import { GpuError, GpuFull } from '../../kernel/backends/gpu/device.js';

export const ARITHMETICS = ['cpu', 'gpu'] as const;

export type Arithmetic = (typeof ARITHMETICS)[number];

/** The GPU works, but cannot do all of a render. The message completes a sentence that starts "the GPU". */
export class GpuUnfit extends GpuError {}

/** Ends a render that cannot keep to the GPU, so that it can start again on the CPU. */
export class GpuLost extends Error {}

/** Why the CPU must take over. Throws instead if the user required a GPU, and the GPU has failed. */
export function causeOfLoss(error: GpuError, isRequired: boolean): string {
  if (error instanceof GpuUnfit) return `the GPU ${error.message}`;
  if (error instanceof GpuFull) return `the GPU has too little room (${error.message})`;
  const failure = `the GPU failed (${error.message})`;
  if (isRequired) throw new Error(`${failure}. --backend auto carries on with the CPU.`);
  return failure;
}

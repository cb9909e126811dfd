import { buildProgram, type Kernel, type Signature } from '../../language/builder.js';
import type { Program } from '../../language/program.js';
import type { DeviceKernel } from './device.js';

/** A function that builds a kernel for a GPU and prints it, once for each shape. */
export function printedByShape<S extends Signature, Shape>(
  kernel: Kernel<S, Shape>,
  print: (program: Program, shape: Shape) => DeviceKernel,
): (shape: Shape) => DeviceKernel {
  const printed = new Map<string, DeviceKernel>();
  return (shape) => {
    const key = JSON.stringify(shape);
    const found =
      printed.get(key) ??
      print(buildProgram(kernel, shape, { width: 1, precision: 'single', device: true }), shape);
    printed.set(key, found);
    return found;
  };
}

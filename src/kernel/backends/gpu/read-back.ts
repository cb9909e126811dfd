import { CUT_SHORT, freshSeal } from './seal.js';

const SEAL_BYTES = Uint32Array.BYTES_PER_ELEMENT;

/** A copy of part of a buffer, once the work before it is done. A driver can kill a copy too. */
export async function readBytes(
  device: GPUDevice,
  buffer: GPUBuffer,
  start: number,
  size: number,
): Promise<ArrayBuffer> {
  const { COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
  const seal = freshSeal();
  const stamp = device.createBuffer({ size: SEAL_BYTES, usage: COPY_SRC | COPY_DST });
  const staging = device.createBuffer({ size: size + SEAL_BYTES, usage: COPY_DST | MAP_READ });
  device.queue.writeBuffer(stamp, 0, Uint32Array.of(seal));
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(buffer, start, staging, 0, size);
  encoder.copyBufferToBuffer(stamp, 0, staging, size, SEAL_BYTES);
  device.queue.submit([encoder.finish()]);
  await staging.mapAsync(GPUMapMode.READ);
  const mapped = staging.getMappedRange();
  const [bytes, found] = [mapped.slice(0, size), new Uint32Array(mapped, size)[0]];
  staging.destroy();
  stamp.destroy();
  if (found !== seal) throw new Error(CUT_SHORT);
  return bytes;
}

export async function readFloats(
  device: GPUDevice,
  buffer: GPUBuffer,
  length: number,
): Promise<Float32Array> {
  const size = length * Float32Array.BYTES_PER_ELEMENT;
  return new Float32Array(await readBytes(device, buffer, 0, size));
}

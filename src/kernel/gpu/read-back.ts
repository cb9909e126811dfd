/** A copy of part of a buffer, once the work before it is done. */
export async function readBytes(
  device: GPUDevice,
  buffer: GPUBuffer,
  start: number,
  size: number,
): Promise<ArrayBuffer> {
  const usage = GPUBufferUsage.COPY_DST | GPUBufferUsage.MAP_READ;
  const staging = device.createBuffer({ size, usage });
  const encoder = device.createCommandEncoder();
  encoder.copyBufferToBuffer(buffer, start, staging, 0, size);
  device.queue.submit([encoder.finish()]);
  await staging.mapAsync(GPUMapMode.READ);
  const bytes = staging.getMappedRange().slice(0);
  staging.destroy();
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

import { copyInto, copyOut } from '../kernel/arena.js';
import type { Kernel } from '../kernel/language/builder.js';
import type { Processor } from '../kernel/processor.js';
import { toSrgb } from '../palette/srgb.js';
import { channelsOf, PLANES, type Planes } from './planes.js';

type Depth = 'u8' | 'u16';
type EncodeKernel = Kernel<typeof PLANES & { count: 'int'; table: 'u16'; pixels: Depth }>;

/** sRGB is nearly the square root of linear light, so a table by that root is nearly even. */
function encoding(
  depth: Depth,
  top: number,
  steps: number,
): { kernel: EncodeKernel; table(): Uint16Array } {
  let table: Uint16Array | undefined;
  const level = (_: unknown, step: number): number => Math.round(top * toSrgb((step / steps) ** 2));
  return {
    table: () => (table ??= Uint16Array.from({ length: steps + 1 }, level)),
    kernel: {
      signature: { ...PLANES, count: 'int', table: 'u16', pixels: depth },
      interleave: () => 2,
      build(k, inputs) {
        k.groups(inputs.count, ({ at, index }) => {
          const first = index.mul(3);
          channelsOf(inputs).forEach((plane, channel) => {
            const step = plane.load(at).clamp(0, 1).sqrt().mul(steps);
            inputs.pixels.scatter(first, inputs.table.gather(step), channel);
          });
        });
        return undefined;
      },
    },
  };
}

const ENCODINGS = { u8: encoding('u8', 255, 8191), u16: encoding('u16', 65535, 131_071) };

/** Interleaved sRGB pixels, in a buffer of their own. */
export function encode(processor: Processor, planes: Planes, depth: 'u8'): Uint8Array;
export function encode(processor: Processor, planes: Planes, depth: 'u16'): Uint16Array;
export function encode(
  processor: Processor,
  planes: Planes,
  depth: Depth,
): Uint8Array | Uint16Array {
  const { arena } = processor;
  const count = planes.red.length;
  const levels = ENCODINGS[depth].table();
  const [table, pixels] = [arena.allocate('u16', levels.length), arena.allocate(depth, 3 * count)];
  copyInto(table, levels);
  processor.run(ENCODINGS[depth].kernel, { ...planes, count, table, pixels });
  return copyOut(pixels);
}

// The process that disk.ts starts. It takes a PNG, and prints the RGBA of its middle line.
import { buffer } from 'node:stream/consumers';
import sharp from 'sharp';

try {
  const picture = sharp(await buffer(process.stdin), { ignoreIcc: true, failOn: 'error' });
  const { width, height, depth } = await picture.metadata();
  const isDeep = depth === 'ushort';
  const line =
    width >= height
      ? { left: 0, top: height >> 1, width, height: 1 }
      : { left: width >> 1, top: 0, width: 1, height };
  const { data, info } = await picture
    .extract(line)
    .toColourspace(isDeep ? 'rgb16' : 'srgb')
    .raw({ depth: isDeep ? 'ushort' : 'uchar' })
    .toBuffer({ resolveWithObject: true });
  const level = (n: number): number => (isDeep ? data.readUInt16LE(2 * n) / 65535 : data[n]! / 255);
  const pixels = Array.from({ length: line.width * line.height }, (_, pixel) =>
    [0, 1, 2, 3].map((n) => (n < info.channels ? level(pixel * info.channels + n) : 1)),
  );
  process.stdout.write(JSON.stringify(pixels));
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 1;
}

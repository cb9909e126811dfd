// libwebp's own animation encoder keeps the blocks that change little from frame to frame, which
// breaks a zoom's gradients into squares. This joins whole pictures instead.

function littleEndian(value, bytes) {
  const buffer = Buffer.alloc(bytes);
  buffer.writeUIntLE(value, 0, bytes);
  return buffer;
}

/** Every part here has an even length, so none needs padding. */
function chunk(name, ...parts) {
  const body = Buffer.concat(parts);
  return Buffer.concat([Buffer.from(name), littleEndian(body.length, 4), body]);
}

const FILE_HEADER_BYTES = 12;
const [IS_ANIMATED, REPLACES_LAST_FRAME] = [2, 2];

/** An endless loop of `frames`, each `{ webp, milliseconds }` with a plain lossy WebP of this size. */
export function animatedWebp(frames, { width, height }) {
  const size = Buffer.concat([littleEndian(width - 1, 3), littleEndian(height - 1, 3)]);
  const pictures = frames.map(({ webp, milliseconds }) =>
    chunk(
      'ANMF',
      Buffer.alloc(6),
      size,
      littleEndian(milliseconds, 3),
      littleEndian(REPLACES_LAST_FRAME, 1),
      webp.subarray(FILE_HEADER_BYTES),
    ),
  );
  const header = [
    chunk('VP8X', littleEndian(IS_ANIMATED, 4), size),
    chunk('ANIM', Buffer.alloc(6)),
  ];
  return chunk('RIFF', Buffer.from('WEBP'), ...header, ...pictures);
}

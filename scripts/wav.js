/** A WAV file of one channel and 16 bits, from samples between −1 and 1. */
export function wavOf(samples, rate) {
  const bytes = Buffer.alloc(44 + 2 * samples.length);
  bytes.write('RIFF....WAVEfmt ');
  bytes.writeUInt32LE(bytes.length - 8, 4);
  // The format's length; PCM and one channel; samples and bytes a second; bytes and bits a sample.
  [16, 1 + (1 << 16), rate, 2 * rate, 2 + (16 << 16)].forEach((word, n) =>
    bytes.writeUInt32LE(word, 16 + 4 * n),
  );
  bytes.write('data', 36);
  bytes.writeUInt32LE(2 * samples.length, 40);
  samples.forEach((sample, n) => bytes.writeInt16LE(Math.round(32_767 * sample), 44 + 2 * n));
  return bytes;
}

// The baselines: what anyone would write first, on one thread.

export function inCardioidOrBulb(re, im) {
  const q = (re - 0.25) * (re - 0.25) + im * im;
  return q * (q + re - 0.25) < 0.25 * im * im || (re + 1) * (re + 1) + im * im < 1 / 16;
}

function quadraticCount(re, im, limit) {
  if (inCardioidOrBulb(re, im)) return Infinity;
  let x = 0,
    y = 0,
    xx = 0,
    yy = 0;
  for (let n = 1; n <= limit; n++) {
    y = 2 * x * y + im;
    x = xx - yy + re;
    xx = x * x;
    yy = y * y;
    if (xx + yy > 4) return n;
  }
  return Infinity;
}

function powerCount(re, im, limit, power) {
  let x = 0,
    y = 0;
  for (let n = 1; n <= limit; n++) {
    const modulus = Math.pow(x * x + y * y, power / 2);
    const angle = power * Math.atan2(y, x);
    x = modulus * Math.cos(angle) + re;
    y = modulus * Math.sin(angle) + im;
    if (x * x + y * y > 4) return n;
  }
  return Infinity;
}

export function plainCounts(view, counts = new Float64Array(view.width * view.height)) {
  const { width, height, center, zoom, iterations, power } = view;
  const pixel = 4 / zoom / Math.min(width, height);
  const [centerRe, centerIm] = center.map(Number);
  for (let y = 0; y < height; y++) {
    const im = centerIm + pixel * (height / 2 - y - 0.5);
    for (let x = 0; x < width; x++) {
      const re = centerRe + pixel * (x + 0.5 - width / 2);
      counts[y * width + x] =
        power === 2 ? quadraticCount(re, im, iterations) : powerCount(re, im, iterations, power);
    }
  }
  return counts;
}

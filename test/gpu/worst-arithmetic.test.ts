/** Runs the kernels with the least exact arithmetic that WGSL allows, by rewriting their statements. */
import { describe, expect, vi } from 'vitest';
import {
  DeviceProcessor,
  overflowsToInfinity,
} from '../../src/kernel/backends/gpu/device-processor.js';
import { Kernels } from '../../src/kernel/backends/gpu/kernels.js';
import { kernel } from '../../src/kernel/language/builder.js';
import { compare, gpu, gpuTest, openGpu } from './adapter.js';

const HELPERS = `
fn isOrdinary(x: f32) -> bool { let e = (bitcast<u32>(x) >> 23) & 255; return e > 1 && e < 254; }
fn flushed(x: f32) -> f32 { let b = bitcast<u32>(x); return bitcast<f32>(select(b, b & 0x80000000, (b & 0x7f800000) == 0)); }
fn off(x: f32, ulps: f32) -> f32 { return select(x, bitcast<f32>(bitcast<i32>(x) + i32(ulps)), isOrdinary(x)); }
fn upper(x: f32) -> f32 { return bitcast<f32>(bitcast<u32>(x) & 0xfffff000); }
// What rounding took from the product p of a and b, by Dekker's method.
fn lost(a: f32, b: f32, p: f32) -> f32 {
  let x = upper(a); let y = upper(b);
  return select(0, (((x * y - p) + x * (b - y)) + (a - x) * y) + (a - x) * (b - y), isOrdinary(p));
}`;

/**
 * A sum takes back what its first product lost, as a fused multiply-add does. Results are flushed to zero.
 * The errors are WGSL's bounds, less the half ulp of rounding: 2.5 ulp for a quotient, 4.5 for a root, which
 * may be 1/inverseSqrt, 3 + 2|x| for exp, and for log 3 ulp, or 2⁻²¹ near 1.
 */
function worsened(source: string, sign: number): string {
  const floats = new Set([...source.matchAll(/var (s\d+): f32/g)].map(([, slot]) => slot));
  const products = new Set(
    [...source.matchAll(/^(s\d+) = s\d+ \* s\d+;/gm)]
      .map(([, slot]) => slot)
      .filter((slot) => floats.has(slot)),
  );
  function binary(target: string, a: string, operator: string, b: string): string {
    const plain = `${a} ${operator} ${b}`;
    if (operator === '*')
      return `${target} = flushed(${plain}); lost${target} = lost(${a}, ${b}, ${target});`;
    if (operator === '/') return `${target} = flushed(off(${plain}, ${2 * sign}));`;
    const fused = products.has(a) ? `+ lost${a}` : products.has(b) ? `${operator} lost${b}` : '';
    return `${target} = flushed((${plain}) ${fused});`;
  }
  const functions = {
    sqrt: (x) => `off(sqrt(${x}), ${4 * sign})`,
    exp: (x) => `flushed(off(exp(${x}), ${sign} * (2 + 2 * abs(${x}))))`,
    log: (x) =>
      `select(off(log(${x}), ${2 * sign}), log(${x}) + ${sign} * 0x1p-21f, ${x} >= 0.5 && ${x} <= 2)`,
  };
  const body = source
    .replace(/^(s\d+) = (s\d+) ([-+*/]) (s\d+);/gm, (line, target, ...parts) =>
      floats.has(target) ? binary(target, parts[0], parts[1], parts[2]) : line,
    )
    .replace(/= (sqrt|exp|log)\((s\d+)\);/g, (_, name, x) => `= ${functions[name](x)};`);
  return [body, HELPERS, ...[...products].map((slot) => `var<private> lost${slot}: f32;`)].join(
    '\n',
  );
}

/** gpu.js cannot express the rewritten statements, so every kernel runs as WGSL. */
function worsenKernels(sign: number): void {
  const [{ of }, rewritten] = [Kernels.prototype, new Map()];
  vi.spyOn(Kernels.prototype, 'of').mockImplementation(function (...request) {
    const printed = of.apply(this, request);
    const wgsl = () => ({ ...printed.wgsl, source: worsened(printed.wgsl.source, sign) });
    if (!rewritten.has(printed))
      rewritten.set(printed, { ...printed, gpuJs: undefined, wgsl: wgsl() });
    return rewritten.get(printed);
  });
}

const sampleKernel = kernel({
  name: 'sampleOfArithmetic',
  signature: { count: 'int', x: 'real', one: 'real', answers: 'f64' },
  build(k, { count, x, one, answers }) {
    k.groups(count, () => {
      answers.store(k.int(0), x.mul(x).sub(one));
      answers.store(k.int(1), x.div(one));
    });
  },
});

const SMALL = { size: '96x72', antialias: 1, iterations: 60 };
const DEEP = { size: '24x18', antialias: 1, iterations: 1500, color: { shade: 0.5 } };
const view = (zoom: number) => ({ center: '-0.1+0.8i', zoom, rotate: zoom / 2 });
const ZOOM = {
  size: '64x48',
  iterations: 100,
  fps: 60,
  duration: 1,
  keyframes: [
    { at: 0, view: view(2) },
    { at: 1, view: view(40) },
  ],
};

const isSwiftShader = /swiftshader/i.test(gpu.adapter?.name);
if (isSwiftShader)
  console.warn(
    'SwiftShader takes minutes to compile the rewritten kernels, so their tests are skipped. See docs/internals/gpu.md.',
  );

describe.skipIf(isSwiftShader).each([1, -1])('with errors of sign %d', (sign) => {
  gpuTest('products are fused and quotients are off, yet the device passes its test', async () => {
    worsenKernels(sign);
    const processor = new DeviceProcessor((await openGpu()).device!.heap);
    const { arena } = processor;
    const x = 1 + 2 ** -12;
    await arena.scope(async () => {
      const answers = arena.doubles(2);
      processor.run(sampleKernel, { count: 1, x, one: 1, answers });
      expect([...(await arena.read(answers))]).toEqual([x * x - 1, x + 2 * sign * 2 ** -23]);
    });
    expect(await overflowsToInfinity(processor)).toBe(true);
  });

  gpuTest.each<[string, object, object?]>([
    [
      'shading, adaptive antialiasing and glow',
      { ...SMALL, antialias: 'auto', color: { shade: 1, glow: 0.4 } },
    ],
    ['smooth counts at a fractional power', { ...SMALL, power: 2.5 }, { error: 1e-3 }],
    [
      'distances that overflow',
      { ...SMALL, map: 'exp(z) + c', bailout: 256, color: { by: 'distance' } },
      { error: 1e-2 },
    ],
    [
      'stripes and a trap',
      { ...SMALL, color: { by: 'stripes', layers: { a: { by: 'trap', opacity: 0.5 } } } },
    ],
    ['perturbation at 1e100', { ...DEEP, view: { center: 'i', zoom: '1e100' } }, { error: 1e-3 }],
    ["a zoom's strip, as YUV", ZOOM, { reuse: true, form: 'yuv420' }],
    [
      'a Nebulabrot',
      { size: '48x36', mode: 'nebulabrot', iterations: 60, sampling: { samples: 160_000 } },
    ],
  ])('%s still agree', async (_, scene, options) => {
    worsenKernels(sign);
    await compare(scene, options);
  });
});

/** Palettes as tables in an arena, and their lookup in a kernel. */
import { recent } from '../cache/recent.js';
import type { Processor } from '../kernel/backends/processor.js';
import type { KernelArray } from '../kernel/language/arrays.js';
import type { Vec } from '../kernel/language/values.js';
import type { Weighted } from '../numeric/weighted.js';
import { toSrgb } from '../palette/color-spaces.js';
import { alphaTable, paletteTable } from '../palette/curve.js';
import { PASS_STEPS, type Palette } from '../palette/palette.js';
import { CHANNELS } from './image.js';

/** An entry is premultiplied light and alpha, which a kernel gathers at once. */
const ENTRY = 4;

type Blend = readonly Weighted<Palette>[];

function quadsOf(blend: Blend): Float32Array {
  const triples = paletteTable(blend);
  const quads = new Float32Array((triples.length / CHANNELS) * ENTRY);
  triples.forEach((light, n) => (quads[Math.floor(n / CHANNELS) * ENTRY + (n % CHANNELS)] = light));
  alphaTable(blend).forEach((alpha, entry) => (quads[entry * ENTRY + CHANNELS] = alpha));
  return quads;
}

/** Each frame of a palette fade has a blend of its own, so only the latest few tables are kept. */
const tables = recent<Float32Array>(16);

function cachedQuads({ disk }: Processor, blend: Blend): Float32Array {
  // The named palettes are few enough to keep on disk.
  if (blend.length > 1 || typeof blend[0]!.value !== 'string') return quadsOf(blend);
  const bytes = disk(JSON.stringify(blend), () => new Uint8Array(quadsOf(blend).buffer));
  return new Float32Array(new Uint8Array(bytes).buffer);
}

/** Palettes' tables, end to end, as the lookups here read them. All are of one length. */
export function loadPalettes(processor: Processor, ...blends: Blend[]): Float32Array {
  const joined = tables(JSON.stringify(blends), () => {
    const each = blends.map((blend) => cachedQuads(processor, blend));
    const all = new Float32Array(each.length * each[0]!.length);
    each.forEach((table, n) => all.set(table, n * table.length));
    return all;
  });
  return processor.arena.keepTable(joined);
}

/** The linear-light color at `position`, from 0 to 2, of a palette's table. */
export function lookUp(table: KernelArray, position: Vec, channels = CHANNELS): Vec[] {
  const steps = position.clamp(0, 2).mul(PASS_STEPS);
  const entry = steps.floor().min(2 * PASS_STEPS - 1);
  const [first, share] = [entry.mul(ENTRY), steps.sub(entry)];
  const [from, to] = [table.gatherQuad(first), table.gatherQuad(first, ENTRY)];
  return from.slice(0, channels).map((light, n) => light.add(to[n]!.sub(light).mul(share)));
}

/** The color difference that counts as rounding, in levels of 255. */
const ROUNDING = 1.5;

/** Whether all of a palette lies within rounding of its first color. */
export function isOneColor(palette: readonly Weighted<Palette>[]): boolean {
  const levels = paletteTable(palette).map((light) => 255 * toSrgb(light));
  return levels.every((level, n) => Math.abs(level - levels[n % 3]!) <= ROUNDING);
}

export const PLAIN_PALETTE = 'color.palette has only one color here. Give it more.';

// What browser-core.test.ts runs, both in Node and in a bundle for a browser.
import type { EscapePicture } from '../src/escape/picture.js';
import { copyOut } from '../src/kernel/backends/arena.js';
import { CpuProcessor } from '../src/kernel/backends/cpu-processor.js';
import { wasmCompiler } from '../src/kernel/backends/wasm/compiler.js';
import { kernel } from '../src/kernel/language/builder.js';
import { lineOf } from '../src/lettering/font.js';
import { paletteTable } from '../src/palette/curve.js';
import { frameAt } from '../src/timeline/frame-at.js';
import { parseScene } from '../src/timeline/load.js';

/** A frame, its palette's table and a word's outline, which need the runtime's packages. */
export function frameText(scene: string, seconds: number): string {
  const frame = frameAt(parseScene(scene), seconds);
  const { palette } = (frame.pictures[0]!.value as EscapePicture).color;
  const outlines = lineOf('Orbit ∈').glyphs.map((glyph) => glyph.strokes());
  return JSON.stringify([frame, [...paletteTable(palette)], outlines]);
}

const square = kernel({
  name: 'square',
  signature: { count: 'int', values: 'f64' },
  build(k, { count, values }) {
    k.groups(count, ({ at }) => values.store(at, values.load(at).mul(values.load(at))));
  },
});

export async function squares(numbers: number[]): Promise<Float64Array> {
  const processor = new CpuProcessor(await wasmCompiler());
  const values = processor.arena.copyOf(Float64Array.from(numbers));
  processor.run(square, { count: values.length, values });
  return copyOut(values, 'shared');
}

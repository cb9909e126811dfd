/** Renders an escape picture as tile jobs, skipping the rows that an earlier render has saved. */
import { GIVES_BUFFER, type Source } from '../engine/compositor.js';
import { mapAtOnce } from '../engine/concurrency.js';
import { Node, type NodeKind, type RenderContext } from '../engine/node.js';
import { deviceFor } from '../engine/runner.js';
import {
  blankFrame,
  discardBuffer,
  isLight,
  paste,
  targetBuffer,
  type Formats,
  type FrameBuffer,
} from '../image/frame-buffer.js';
import { evenRows, tilesOf, type Tile } from '../image/tile.js';
import type { Frame } from '../picture/picture.js';
import { workOn, type ReferenceNode } from './deep/sharing.js';
import type { EscapePicture } from './picture.js';
import { rowsToSample, tilesGivenBy } from './sampling/mirror.js';

/** An interrupted render loses its unfinished tiles, so tiles are sized to take at most about this long. */
const TILE_SECONDS = 15;
/** The cap on a tile's steps while the speed is still unknown, assuming that no point escapes. */
export const UNTRIED_STEPS = 2e10;
/** Antialiasing samples one extra row past each edge, which would cost too much in thinner tiles. */
const LEAST_ROWS = { first: 8, later: 2 };

/** The parts of `tiles` that are not `done`, each of at most `tallest()` rows. */
function* missingTiles(tiles: Tile[], done: Uint8Array, tallest: () => number): Generator<Tile> {
  for (const tile of tiles) {
    const end = tile.top + tile.rows;
    for (let top = tile.top; top < end;) {
      const most = Math.min(end - top, evenRows(tallest()));
      let rows = 0;
      while (rows < most && !done[top + rows]) rows++;
      if (rows > 0) yield { top, rows };
      top += Math.max(1, rows);
    }
  }
}

interface Tiled extends Pick<Frame, 'size' | 'antialias'> {
  readonly picture: EscapePicture;
  readonly reference: ReferenceNode | undefined;
}

async function renderTiles(
  params: Tiled & { readonly formats: Formats },
  context: RenderContext,
): Promise<FrameBuffer> {
  const { picture, size, antialias, formats } = params;
  const { machines } = context;
  const device = deviceFor(machines, picture, size);
  const whole = blankFrame(size, formats, targetBuffer(size, formats, device));
  const height = rowsToSample(picture, size);
  const done = new Uint8Array(height);
  let rowsDone = 0;
  function place(tile: Tile, rows: FrameBuffer): void {
    const tiles = tilesGivenBy(picture, size, tile);
    rowsDone += tile.rows;
    for (const [n, given] of tiles.entries()) {
      paste(whole, given.top * size.width, rows, n, tiles.length);
      void context.watch?.({ buffer: whole, tile: given, done: rowsDone / height });
    }
  }

  // The pixels do not depend on the tiling, so tiles saved with another thread count can be used too.
  const checkpoints = context.checkpoints(params);
  for await (const [rows, { part }] of checkpoints?.found<FrameBuffer>() ?? []) {
    const [top, count] = part as [number, number];
    place({ top, rows: count }, rows);
    done.fill(1, top, top + count);
  }
  const found = done.reduce((sum, row) => sum + row, 0) / height;
  if (found > 0) {
    checkpoints?.report(found, `${Math.round(found * size.height)} of ${size.height} rows`);
    context.advance(found);
  }

  const work = await workOn(picture, size, params.reference, context);
  const rowSteps = size.width * picture.dynamics.iterations * (Number(antialias) || 2) ** 2;
  const untried = Math.floor((UNTRIED_STEPS * (device?.jobScale ?? 1)) / rowSteps);
  let tallest = checkpoints ? Math.max(LEAST_ROWS.first, untried) : Infinity;
  const tiles = missingTiles(
    tilesOf({ ...size, height }, device ? 1 : context.pieces, (device ?? machines).jobScale),
    done,
    () => tallest,
  );
  const staysOnDevice = device !== undefined && formats.some(isLight);
  async function render(tile: Tile): Promise<void> {
    const started = performance.now();
    const given = { ...size, height: tile.rows * tilesGivenBy(picture, size, tile).length };
    const target = staysOnDevice && { into: targetBuffer(given, formats, device) };
    const rows = await context.run({ kind: 'tile', ...work, antialias, tile, formats, ...target });
    const fitting = Math.floor((1000 * TILE_SECONDS * tile.rows) / (performance.now() - started));
    tallest = Math.max(LEAST_ROWS.later, Math.min(2 * tallest, fitting));
    place(tile, rows);
    context.advance(tile.rows / height);
    if (checkpoints?.isSlow() && tile.rows < height && !staysOnDevice)
      await checkpoints.put(rows, [tile.top, tile.rows]);
    discardBuffer(rows);
  }
  await mapAtOnce(tiles, () => 2 * machines.threads, render);
  return whole;
}

const TILES: NodeKind<Tiled & { readonly formats: Formats }, FrameBuffer> = {
  name: 'tiles',
  ...GIVES_BUFFER,
  compute: renderTiles,
};

export const tiled = (picture: Tiled): Source => ({
  node: (formats) => new Node(TILES, { ...picture, formats }),
  shares: () => (picture.reference ? [picture.reference] : []),
});

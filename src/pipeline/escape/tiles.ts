/** Renders an escape picture as tile jobs, skipping the rows that an earlier render has saved. */
import { methodOf } from '../../escape/method.js';
import type { EscapePicture } from '../../escape/picture.js';
import { rowsToSample, tilesGivenBy } from '../../escape/sampling/mirror.js';
import { evenRows, tilesOf, type Tile } from '../../image/tile.js';
import type { Frame } from '../../timeline/frame.js';
import {
  blankFrame,
  discardBuffer,
  liesOnDevice,
  paste,
  sharedFrameBuffer,
  type FrameBuffer,
} from '../jobs/frame-buffer.js';
import { deviceFor, type RenderContext } from '../jobs/runner.js';
import type { SharedReference } from './references.js';

/** An interrupted render loses its unfinished tiles, so tiles are sized to take at most about this long. */
const TILE_SECONDS = 15;
/** The cap on a tile's steps while the speed is still unknown, assuming that no point escapes. */
export const UNTRIED_STEPS = 2e10;
/** Antialiasing samples one extra row past each edge, which would cost too much in thinner tiles. */
const LEAST_ROWS = { first: 8, later: 2 };

/** Runs `work` on each item, up to `width()` at a time. An item is taken only when it can start. */
async function eachAtOnce<Item>(
  items: Iterator<Item>,
  width: () => number,
  work: (item: Item) => Promise<void>,
): Promise<void> {
  const running = new Set<Promise<void>>();
  for (let next = items.next(); !next.done; next = items.next()) {
    const started: Promise<void> = work(next.value).then(() => void running.delete(started));
    running.add(started);
    // A failure is raised by the next wait; until then it must not count as unhandled.
    started.catch(() => undefined);
    while (running.size >= width()) await Promise.race(running);
  }
  await Promise.all(running);
}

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

export async function renderTiles(
  picture: EscapePicture,
  { size, antialias }: Frame,
  shared: SharedReference | undefined,
  context: RenderContext,
): Promise<FrameBuffer> {
  const { runner, needs, saver } = context;
  const device = deviceFor(runner, picture, size);
  const kept = device?.rows(size, needs) ?? {};
  const whole = blankFrame(size, needs, liesOnDevice(kept) ? kept : sharedFrameBuffer(size, needs));
  const height = rowsToSample(picture, size);
  const done = new Uint8Array(height);
  function place(tile: Tile, rows: FrameBuffer): void {
    const tiles = tilesGivenBy(picture, size, tile);
    for (const [n, given] of tiles.entries()) {
      paste(whole, given.top * size.width, rows, n, tiles.length);
      context.onTile?.(given, rows, n, tiles.length);
    }
  }

  // The pixels do not depend on the tiling, so tiles saved with another thread count can be used too.
  const keyParts = [picture, size, antialias, needs.toSorted(), shared?.request];
  const key = saver?.store.keyOf('tile', keyParts) ?? '';
  for (const entry of saver?.store.find(key) ?? []) {
    const rows = (await saver?.readPiece(entry)) as FrameBuffer | undefined;
    if (!rows) continue;
    const [top, count] = entry.part as [number, number];
    place({ top, rows: count }, rows);
    done.fill(1, top, top + count);
  }
  const found = done.reduce((sum, row) => sum + row, 0);
  if (found > 0) {
    saver?.report(
      found / height,
      `${Math.round((found * size.height) / height)} of ${size.height} rows`,
    );
    context.advance(found / height);
  }

  const method = methodOf(picture, size);
  const reference = await shared?.get(context);
  const rowSteps = size.width * picture.dynamics.iterations * (Number(antialias) || 2) ** 2;
  const untried = Math.floor((UNTRIED_STEPS * (device?.jobScale ?? 1)) / rowSteps);
  let tallest = saver ? Math.max(LEAST_ROWS.first, untried) : Infinity;
  const tiles = missingTiles(
    tilesOf({ ...size, height }, device ? 1 : context.pieces, (device ?? runner).jobScale),
    done,
    () => tallest,
  );
  async function render(tile: Tile): Promise<void> {
    const started = performance.now();
    const job = { picture, size, method, reference, antialias, tile, needs };
    const given = { ...size, height: tile.rows * tilesGivenBy(picture, size, tile).length };
    const into = liesOnDevice(kept) && { into: device!.rows(given, needs) };
    const rows = await runner.run({ kind: 'tile', ...job, ...into });
    const fitting = Math.floor((1000 * TILE_SECONDS * tile.rows) / (performance.now() - started));
    tallest = Math.max(LEAST_ROWS.later, Math.min(2 * tallest, fitting));
    place(tile, rows);
    context.advance(tile.rows / height);
    const isWhole = tile.rows === height;
    if (saver?.slow && !isWhole && !into)
      await saver.putPiece(key, rows, { part: [tile.top, tile.rows] });
    discardBuffer(rows);
  }
  await eachAtOnce(tiles, () => 2 * Math.max(1, runner.threads), render);
  return whole;
}

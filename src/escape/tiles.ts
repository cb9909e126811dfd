/** Renders an escape picture as tile jobs, skipping the rows that an earlier render has saved. */
import { digestOf, tagOf } from '../cache/digest.js';
import { BUFFER_NODE, type Source } from '../engine/compositor.js';
import { mapAtOnce } from '../engine/concurrency.js';
import { Node, type NodeKind, type RenderContext } from '../engine/node.js';
import { deviceFor } from '../engine/runner.js';
import {
  arraysIn,
  inTurnFor,
  type KeptPart,
  type SampleEstimate,
  type SampleStore,
} from '../engine/samples.js';
import {
  blankFrame,
  colorsIn,
  discardBuffer,
  isLight,
  paste,
  targetBuffer,
  type Formats,
  type FrameBuffer,
} from '../image/frame-buffer.js';
import { evenRows, rowInBand, rowsIn, tilesOf, type Band, type Tile } from '../image/tile.js';
import { discard } from '../kernel/backends/arena.js';
import type { Size } from '../numeric/size.js';
import { dynamicsKey, type Frame } from '../picture/picture.js';
import { colorPrecision } from './color/colorer.js';
import { workOn, type ReferenceNode } from './deep/sharing.js';
import type { EscapePicture } from './picture.js';
import type { SampleSet } from './sampling/kept-samples.js';
import { measuresIn } from './sampling/measuring.js';
import { rowsToSample, tilesGivenBy } from './sampling/mirror.js';
import { channelCount } from './sampling/sampler.js';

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
      const firstDone = done.subarray(top, top + most).indexOf(1);
      const rows = firstDone < 0 ? most : firstDone;
      if (rows > 0) yield { top, rows };
      top += Math.max(1, rows);
    }
  }
}

interface Tiled extends Pick<Frame, 'size' | 'antialias'> {
  readonly picture: EscapePicture;
  readonly reference: ReferenceNode | undefined;
  /** The rows to give, if not all. */
  readonly band?: Band;
}

/**
 * Equal for pictures that differ only in their colors, light or antialiasing. The limit is left out, so that
 * the name is known before `iterations: auto` is settled.
 */
const samplesName = (picture: EscapePicture, size: Size): string => {
  const measures = measuresIn(picture).map((name) => [name, picture.color.settings[name]]);
  return digestOf([dynamicsKey(picture.dynamics), picture.view, size, measures]);
};

const MOST_PARTS = 8;
/** `antialias: auto` usually takes no more samples for a pixel than this. */
const USUAL_SAMPLES = 3;

function samplesOf({ picture, size, antialias }: Tiled): SampleEstimate {
  const samples =
    size.width *
    rowsToSample(picture, size) *
    (antialias === 'auto' ? USUAL_SAMPLES : antialias ** 2);
  const bytes = samples * channelCount(picture) * (colorPrecision(picture) === 'single' ? 4 : 8);
  return { name: samplesName(picture, size), bytes };
}

/** The tiles that have kept samples, and no row that is `done`. Their rows are then marked as done too. */
function keptTiles(parts: KeptPart<SampleSet[]>[], done: Uint8Array): KeptTile[] {
  const tiles: KeptTile[] = [];
  for (const { part } of parts) {
    const [top, rows] = part as [number, number];
    if (done.subarray(top, top + rows).includes(1)) continue;
    done.fill(1, top, top + rows);
    tiles.push({ top, rows, parts: parts.filter((other) => other.part.join() === part.join()) });
  }
  return tiles.sort((a, b) => a.top - b.top);
}

/** Whether every row of a picture has kept samples. */
export function isWhollyKept(picture: EscapePicture, size: Size, samples: SampleStore): boolean {
  const done = new Uint8Array(rowsToSample(picture, size));
  keptTiles(samples.find(samplesName(picture, size)), done);
  return !done.includes(0);
}

interface KeptTile extends Tile {
  readonly parts?: readonly KeptPart<SampleSet[]>[];
}

async function renderTiles(
  params: Tiled & { readonly formats: Formats },
  context: RenderContext,
): Promise<FrameBuffer> {
  const { picture, size, antialias, formats } = params;
  const { machines } = context;
  const device = deviceFor(machines, picture, size);
  const { band = [{ top: 0, rows: size.height }] } = params;
  const held = { ...size, height: rowsIn(band) };
  let whole = blankFrame(held, formats, targetBuffer(held, formats, device));
  const height = rowsToSample(picture, size);
  // The rows outside the band count as done.
  const done = new Uint8Array(height).fill(1);
  for (const { top, rows } of band) done.fill(0, top, top + rows);
  const wanted = params.band ? done.filter((row) => row === 0).length : height;
  let rowsDone = 0;
  function place(tile: Tile, rows: FrameBuffer): void {
    const tiles = tilesGivenBy(picture, size, tile);
    rowsDone += tile.rows;
    for (const [n, given] of tiles.entries()) {
      paste(whole, rowInBand(band, given.top) * size.width, rows, n, tiles.length);
      void context.watch?.({ buffer: whole, tile: given, done: rowsDone / wanted });
    }
  }

  // The pixels do not depend on the tiling, so tiles saved with another thread count can be used too.
  const checkpoints = context.checkpoints(params);
  for await (const [rows, { part }] of checkpoints?.found<FrameBuffer>() ?? []) {
    const [top, count] = part as [number, number];
    place({ top, rows: count }, rows);
    done.fill(1, top, top + count);
  }
  const found = rowsDone / wanted;
  if (found > 0) {
    checkpoints?.report(found, `${Math.round(found * held.height)} of ${held.height} rows`);
    context.advance(found);
  }

  const work = await workOn(picture, size, params.reference, context);
  const rowSteps = size.width * picture.dynamics.iterations * (Number(antialias) || 2) ** 2;
  const untried = Math.floor((UNTRIED_STEPS * (device?.jobScale ?? 1)) / rowSteps);
  let tallest = checkpoints ? Math.max(LEAST_ROWS.first, untried) : Infinity;
  // A GPU's samples never leave it, and those of a farm are not sent.
  const canKeep = !machines.remote && !(await machines.usesGpu?.()) && colorsIn(formats).length > 0;
  const samples = canKeep ? context.samples : undefined;
  const name = samples ? samplesName(picture, size) : '';
  const tag = samples ? tagOf([picture.dynamics.iterations, work.method, params.reference]) : 0;
  const kept = keptTiles(
    (samples?.find<SampleSet[]>(name) ?? []).filter(({ part }) => part[2] === tag),
    done,
  );
  const fresh = missingTiles(
    tilesOf({ ...size, height }, device ? 1 : context.pieces, (device ?? machines).jobScale),
    done,
    () => tallest,
  );
  const staysOnDevice = device !== undefined && formats.some(isLight);
  function* tiles(): Generator<KeptTile> {
    yield* kept;
    yield* fresh;
  }
  async function render({ parts = [], ...tile }: KeptTile): Promise<void> {
    const earlier = (await Promise.all(parts.map((part) => part.read()))).flatMap(
      (sets) => sets ?? [],
    );
    // A store in memory lends its samples. Colors that keep changing add a few in every frame, so those on
    // disk are gathered into one part now and then.
    const givesBack = !samples?.copies || parts.length >= MOST_PARTS;
    const lent = givesBack ? parts : [];
    if (lent.length > 0) samples?.remove(name, lent);
    const keeping = samples && { keeping: { earlier, givesBack, keepsAll: samples.keepsAll } };
    const started = performance.now();
    const given = { ...size, height: tile.rows * tilesGivenBy(picture, size, tile).length };
    const target = device && { into: targetBuffer(given, formats, device) };
    const job = { ...work, antialias, tile, formats, ...target, ...keeping };
    const { kept: taken, ...rows } = await context.run<'tile'>({ kind: 'tile', ...job });
    const rowsInTime = Math.floor(
      (1000 * TILE_SECONDS * tile.rows) / (performance.now() - started),
    );
    tallest = Math.max(LEAST_ROWS.later, Math.min(2 * tallest, rowsInTime));
    if (device && given.height === size.height && !context.watch) {
      // A GPU usually takes the whole picture as one tile, which then needs no copying.
      discardBuffer(whole);
      whole = rows;
      return;
    }
    place(tile, rows);
    context.advance(tile.rows / wanted);
    if (checkpoints?.isSlow() && tile.rows < wanted && !staysOnDevice)
      await checkpoints.put(rows, [tile.top, tile.rows]);
    discardBuffer(rows);
    if (!taken || !samples) return;
    const seconds = lent.reduce((sum, part) => sum + part.seconds, taken.seconds);
    await samples.put(name, [tile.top, tile.rows, tag], taken.sets, seconds);
    if (samples.copies) arraysIn(taken).forEach(discard);
  }
  await mapAtOnce(tiles(), () => 2 * machines.threads, render);
  return whole;
}

const TILES: NodeKind<Tiled & { readonly formats: Formats }, FrameBuffer> = {
  name: 'tiles',
  ...BUFFER_NODE,
  compute(params, context) {
    const render = (): Promise<FrameBuffer> => renderTiles(params, context);
    const { samples } = context;
    return samples
      ? inTurnFor(
          samples,
          [samplesName(params.picture, params.size), params.band?.[0]!.top].join(),
          render,
        )
      : render();
  },
};

export const tiled = (picture: Tiled): Source => ({
  node: (formats) => new Node(TILES, { ...picture, formats }),
  band: (band) => tiled({ ...picture, band }),
  shares: () => (picture.reference ? [picture.reference] : []),
  samples: () => [samplesOf(picture)],
});

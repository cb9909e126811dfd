/** Reads a request's body, and checks each value against its bounds. */
import type { IncomingMessage } from 'node:http';
import { json } from 'node:stream/consumers';
import type { SchemaObject } from 'ajv';
import { parseZoom } from '../../keys/geometry.js';
import { LIMITS } from '../../keys/limits.js';
import { parseCoordinate } from '../../keys/numbers.js';
import { among, between, byKind, parsedBy, reader, record, whole } from '../../keys/shapes.js';
import { EASE_NAMES } from '../../scene/keys/clip-keys.js';
import { MEMBER_NOUNS, type Requests } from '../protocol.js';
import { LATEST_SECONDS } from '../../viewer/vantage.js';
import { Refusal } from './guard.js';

/** Room for a view and a point, each with as many digits as a scene can hold. */
const BODY_BYTES = 2 * LIMITS.sceneBytes;
/** The most that one move may pan, in shorter sides, or multiply the zoom by. */
const LONGEST_MOVE = 1e9;
const MOST_IN_REEL = 10_000;

const text = { type: 'string' };
const seconds = between(0, LATEST_SECONDS);
const side = between(16, 2048);
const pan = between(-LONGEST_MOVE, LONGEST_MOVE);
const factor = between(1 / LONGEST_MOVE, LONGEST_MOVE);
const point = record({ re: parsedBy(parseCoordinate), im: parsedBy(parseCoordinate) });
const place = record(
  { center: point, zoom: parsedBy(parseZoom), rotate: between(-1e9, 1e9) },
  { iterations: whole(1, LIMITS.iterations) },
);
const tried = { type: 'object', additionalProperties: text };
const vantage = record({ seconds }, { place, tried });
const change = record(
  { seconds },
  { shot: whole(0, LIMITS.shots), to: seconds, ease: among(...EASE_NAMES) },
);

const SCHEMAS: Record<keyof Requests, SchemaObject> = {
  picture: byKind(
    record({ kind: among('sharpening'), vantage }),
    record({ kind: among('playback', 'thumbnail'), vantage, side }),
    record({ kind: among('julia'), vantage, side, point }),
  ),
  reel: record({ vantage, first: whole(0, LIMITS.frames), count: whole(1, MOST_IN_REEL) }),
  png: record({ vantage }),
  time: record({ text }),
  move: record({ vantage, move: record({ u: pan, v: pan, factor }) }),
  snap: record({ vantage }),
  point: record({ vantage, spot: record({ u: pan, v: pan }) }),
  orbit: record({ vantage, point }),
  keyframe: record({ vantage }),
  try: record({ vantage }),
  add: record({ vantage, revision: text }),
  write: record({ vantage, revision: text }),
  alter: record({ change, revision: text }),
  zoom: record({ vantage, revision: text }),
  addMember: record({ vantage, noun: among(...MEMBER_NOUNS), revision: text }, { point }),
  removeMember: record({ key: text, revision: text }),
  settings: record({ settings: record({ size: text, fps: text, duration: text }), revision: text }),
  render: record({ isWanted: { type: 'boolean' } }),
  retrace: record({ direction: among('undo', 'redo') }),
};

export async function readBody<Name extends keyof Requests>(
  name: Name,
  request: IncomingMessage,
): Promise<Requests[Name]> {
  const { 'content-type': type, 'content-length': length } = request.headers;
  if (type !== 'application/json') throw new Refusal(415, 'Send application/json.');
  if (!(Number(length) <= BODY_BYTES)) {
    throw new Refusal(413, `State a Content-Length of at most ${BODY_BYTES}.`);
  }
  // ajv compiles each schema once.
  const read = reader<Requests[Name]>('body', SCHEMAS[name], (fault) => new Refusal(400, fault));
  return read(await json(request).catch(() => undefined));
}

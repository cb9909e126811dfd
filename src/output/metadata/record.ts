/**
 * What a picture or video says about its making. It is stored as JSON, with `"orbitreel": 1` for
 * the format's version. Every later release must read it: add keys, and change none.
 */
import { UsageError } from '../../messages/mistakes.js';
import { Damage } from '../../node/file-bytes.js';

/** How a scene was rendered, in the terms of the command's options. */
export interface Take {
  /** Seconds. */
  readonly at?: number;
  readonly frames?: { readonly first: number; readonly last: number };
  readonly sheet?: number;
  readonly draft?: boolean;
  readonly exact?: boolean;
}

export interface SceneRecord extends Take {
  /** YAML, with the overrides written in. */
  readonly scene: string;
  /** The files that the scene names, and that could not be carried. */
  readonly files?: readonly string[];
}

/** How much of its scene a file shows. */
export interface Extent {
  readonly draft: boolean;
  readonly pixels: number;
  /** `Infinity` stands for all that the scene has, so that a scene may be edited shorter. */
  readonly frames: number;
}

/** A file with `output.scene: false` still records its extent, so that a lesser render cannot replace it. */
export type FileRecord = SceneRecord | { readonly extent: Extent };

/** The record's label in each kind of file, and its first key. */
export const LABEL = 'orbitreel';
const VERSION = 1;

/**
 * The record as JSON in printable ASCII, which every container holds unchanged. A backslash becomes \u005c so
 * that no two are adjacent, and so the text can always be split into video tags that do not end in one.
 */
export function encodeRecord(record: FileRecord): string {
  return JSON.stringify({ [LABEL]: VERSION, ...record }).replace(/\\\\|[^ -~]/g, (found) => {
    return `\\u${found.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}

function objectOf(value: unknown): Record<string, unknown> {
  return typeof value === 'object' && value !== null ? (value as Record<string, unknown>) : {};
}

const isTime = (value: unknown): value is number => Number.isFinite(value) && Number(value) >= 0;
const isIndex = (value: unknown): value is number => Number.isSafeInteger(value) && isTime(value);

function extentIn({ extent }: Record<string, unknown>): Extent | undefined {
  const { draft, pixels, frames } = objectOf(extent);
  return isIndex(pixels) && isIndex(frames) ? { draft: draft === true, pixels, frames } : undefined;
}

/** Anyone may have written `text`, so only what has the right shape is taken from it. */
export function decodeRecord(text: string, path: string): FileRecord {
  let stored: Record<string, unknown>;
  try {
    stored = objectOf(JSON.parse(text));
  } catch {
    throw new Damage('it is cut off or garbled');
  }
  const { [LABEL]: version, scene, at, frames, sheet, draft, exact, files } = stored;
  if (typeof version === 'number' && version > VERSION) {
    throw new UsageError(`${path} carries its scene in a later format. Upgrade orbitreel.`);
  }
  const extent = version === VERSION && scene === undefined && extentIn(stored);
  if (extent) return { extent };
  if (version !== VERSION || typeof scene !== 'string') throw new Damage('it has no text');
  const { first, last } = objectOf(frames);
  return {
    scene,
    ...(isTime(at) ? { at } : isIndex(first) && isIndex(last) && { frames: { first, last } }),
    ...(isIndex(sheet) && { sheet }),
    ...(draft === true && { draft }),
    ...(exact === true && { exact }),
    files: Array.isArray(files) ? files.filter((name) => typeof name === 'string') : [],
  };
}

/** The kinds of picture. Scenes and timelines reach a kind's keys, defaults and checks through this table. */
import { DENSITY } from '../density/kind.js';
import { ESCAPE } from '../escape/kind.js';
import type { PictureKind } from '../picture/kind.js';

export const KINDS = { escape: ESCAPE, density: DENSITY };

export type ModeKind = keyof typeof KINDS;

export type ModeName = { [Kind in ModeKind]: keyof (typeof KINDS)[Kind]['modes'] }[ModeKind];

const KIND_NAMES = new Map(
  Object.entries(KINDS).flatMap(([kind, { modes }]) =>
    Object.keys(modes).map((mode) => [mode, kind as ModeKind]),
  ),
);

export const MODE_NAMES = [...KIND_NAMES.keys()] as [ModeName, ...ModeName[]];

/** The name of the kind of a picture or a moment. */
export const kindOf = ({ mode }: { readonly mode: ModeName }): ModeKind => KIND_NAMES.get(mode)!;

export const isOfKind = (mode: ModeName, kind: ModeKind): boolean => kindOf({ mode }) === kind;

/** A mode's kind. Its functions must be given only the pictures and moments of that mode. */
export const kindFor = (mode: ModeName): PictureKind => KINDS[kindOf({ mode })];

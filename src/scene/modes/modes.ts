import { buddhabrot } from './buddhabrot.js';
import { escape } from './escape.js';
import { flame } from './flame.js';
import type { Mode, ModeKind } from './mode.js';
import { nebulabrot } from './nebulabrot.js';

export const MODES = { escape, buddhabrot, nebulabrot, flame } satisfies Record<string, Mode>;

type Modes = typeof MODES;

/** The names of the modes of some kinds. */
export type ModeName<Kind extends ModeKind = ModeKind> = {
  [Name in keyof Modes]: Modes[Name]['kind'] extends Kind ? Name : never;
}[keyof Modes];

export const MODE_NAMES = Object.keys(MODES) as [ModeName, ...ModeName[]];

export function isOfKind<Kind extends ModeKind>(
  name: ModeName,
  kind: Kind,
): name is ModeName & ModeName<Kind> {
  return MODES[name].kind === kind;
}

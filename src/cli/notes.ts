/** Prints notes and warnings. */
import type { Overrides } from '../scene/overrides.js';
import type { Scene } from '../scene/scene.js';
import { loadScene } from '../node/load.js';

/** A note tells of something that the user may not expect, and that is no mistake. A warning has its own label. */
export function noteLine(message: string): string {
  return message.startsWith('warning: ') ? message : `note: ${message}`;
}

export function printNote(message: string): void {
  console.error(noteLine(message));
}

/** One of these notes applies to every render on most machines, so `--quiet` leaves them out. */
const ROUTINE = /^using the [CG]PU: (no GPU was found$|a trial took )/;

/** Whether a note is about the machine, and so would be the same for each scene of a command. */
export function isAboutMachine(message: string): boolean {
  return message.startsWith('using ') && !message.includes('for frames that');
}

export function isWorthTelling(message: string, quiet: boolean): boolean {
  return !quiet || !ROUTINE.test(message);
}

export function loadAndWarn(path: string, overrides: Overrides): Scene {
  const scene = loadScene(path, overrides);
  for (const warning of scene.warnings) console.error(warning);
  return scene;
}

/** What the page says of each kind of write to the scene. */
import type { Added } from '../protocol.js';

/** Describes a write in two ways: `news` announces it, and `act` names it for undo and redo. */
export function wordsFor({ change, at }: Added): { news: string; act: string } {
  const where = at ? `into the keyframe at ${at}` : 'at the top of the scene';
  const [news, act] = {
    added: [`Added a keyframe at ${at}`, `adding the keyframe at ${at}`],
    updated: [`Updated the keyframe at ${at}`, `replacing the keyframe at ${at}`],
    top: ['Set the view at the top of the scene', 'replacing the view at the top of the scene'],
    values: [`Wrote the values ${where}`, `writing the values ${where}`],
    moved: [`Moved the keyframe to ${at}`, `moving the keyframe to ${at}`],
    eased: [`Set the ease of the keyframe at ${at}`, `easing the keyframe at ${at}`],
    removed: [`Deleted the keyframe at ${at}`, `deleting the keyframe at ${at}`],
  }[change];
  return { news: news!, act: act! };
}

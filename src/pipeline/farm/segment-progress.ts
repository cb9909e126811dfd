/** What the user is told while machines render segments: how many frames are done, and what workers remark. */
import type { Listener } from '../../engine/evaluator.js';
import type { Attempts } from './attempts.js';
import type { Remarks } from './segment-job.js';

export class SegmentProgress {
  /** The frames of the segments that the videos have. */
  private finished = 0;
  private shown = 0;
  private hasWarnedOfFlat = false;

  constructor(
    private readonly attempts: Attempts,
    private readonly listener: Required<Listener>,
  ) {}

  add(frames: number): void {
    this.finished += frames;
  }

  /** Every machine watches its own frames, so only the first warning of a flat one is passed on. */
  tell({ notes, flat }: Remarks): void {
    for (const note of notes) this.listener.note(note);
    if (flat === undefined || this.hasWarnedOfFlat) return;
    this.hasWarnedOfFlat = true;
    this.listener.note(flat);
  }

  /** The count never falls, though a lost worker's frames must be rendered again. */
  show(detail?: string): void {
    this.shown = Math.max(this.shown, this.finished + this.attempts.framesBegun);
    this.listener.progress(this.shown, detail);
  }
}

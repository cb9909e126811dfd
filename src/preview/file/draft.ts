/** A scene's file on the way to being written. Each edit is read back before the next is made. */
import { decode, plainLines } from '../../keys/text-file.js';
import type { Scene } from '../../scene/scene.js';
import type { Written } from '../protocol.js';
import type { ShotIndex } from '../shots.js';
import { SceneEditor } from './keyframe.js';
import { bytesAsSeen, parsedEdit, replace, spliced } from './replace.js';
import type { Write } from './undo.js';

export class Draft {
  /** Throws if the file no longer holds `scene`. */
  constructor(
    readonly file: string,
    readonly scene: Scene,
    private readonly original = bytesAsSeen(file, scene),
    private readonly bytes = original,
  ) {}

  /** Throws if the scene would have a mistake. */
  edited(shot: ShotIndex, edit: (editor: SceneEditor) => unknown): Draft {
    const editor = new SceneEditor(this.scene, shot);
    edit(editor);
    if (editor.edits.length === 0) return this;
    const bytes = spliced(this.bytes, editor.edits);
    return new Draft(this.file, parsedEdit(bytes, this.file), this.original, bytes);
  }

  /** Without a dotted key. The scene may have mistakes until its last mention has gone, so only the end is read. */
  without(shot: ShotIndex, key: string): Draft {
    let bytes = this.bytes;
    for (;;) {
      const editor = new SceneEditor({ ...this.scene, source: plainLines(decode(bytes)) }, shot);
      if (!editor.drop(key)) break;
      bytes = spliced(bytes, editor.edits);
    }
    return new Draft(this.file, parsedEdit(bytes, this.file), this.original, bytes);
  }

  /** `cure` says what to do if the file cannot be written. */
  saved(written: Written, cure = 'Change it in your editor.'): Write {
    replace(this.file, this.original, this.bytes, cure);
    return { before: this.original, after: this.bytes, written };
  }
}

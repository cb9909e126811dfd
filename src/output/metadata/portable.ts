/** A scene's values as one text that renders the same anywhere, and names no place on this machine. */
import { win32 } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { LIMITS } from '../../keys/limits.js';
import type { Section } from '../../keys/node.js';
import { Report, UsageError } from '../../messages/mistakes.js';
import { findName } from '../../messages/spelling.js';
import { sizeText } from '../../numeric/size.js';
import { overrideScenes, type Overrides } from '../../scene/overrides.js';
import type { Scene } from '../../scene/scene.js';
import { sceneText } from '../../scene/yaml/print.js';
import { withoutComments } from '../../scene/yaml/syntax.js';
import { put, readTree, sectionOf, sectionsOf, valueAt } from '../../scene/yaml/tree.js';
import { inlineCaptionSizes, inlineLocations, inlinePalettes, paletteFilesIn } from './inline.js';
import { pinOverrides } from './pin.js';
import type { SceneRecord } from './record.js';

export const RENDERED_WITH = '# Rendered with:';

/** Removes the comment lines that `render new` adds, since the editor's schema hint holds a local path. */
export function withoutPreface(text: string): string {
  return text
    .replace(/^[ \t]*#[ \t]*yaml-language-server:.*(\r?\n|$)/gm, '')
    .replace(new RegExp(`^${RENDERED_WITH}.*\\n`), '');
}

function isWithinLimits(text: string): boolean {
  if (Buffer.byteLength(text) > LIMITS.sceneBytes) return false;
  try {
    readTree(text);
    return true;
  } catch (error) {
    if (error instanceof UsageError) return false;
    throw error;
  }
}

/** `overrides` are those that `scene` was loaded with. */
export function portableScene(scene: Scene, overrides: Overrides = {}): SceneRecord {
  const source = withoutComments(scene.source);
  const written = readTree(source);

  function attempt(withPalettes: boolean): SceneRecord {
    const files = new Set<string>();
    function keepByName(section: Section, key: string): void {
      const path = valueAt(section, key);
      if (typeof path !== 'string') return;
      // Windows's path rules also recognize the paths of other systems.
      const isOutside = win32.isAbsolute(path) || path.split(/[/\\]/).includes('..');
      const name = isOutside ? win32.basename(path) : path;
      put(section, key, name);
      files.add(name);
    }
    const top = structuredClone(written);
    pinOverrides(top, overrideScenes(overrides, new Report()).map(sectionOf), scene);
    if (overrides.scale !== undefined) put(top, 'size', sizeText(scene.size));
    const sections = sectionsOf(top, scene);
    if (top.size !== written.size) inlineCaptionSizes(sections, scene);
    // The sound is not carried, but the clip's length is.
    if (typeof top.duration === 'string' && findName(top.duration, ['audio']))
      top.duration = `${scene.duration}s`;
    inlineLocations(sections, scene);
    if (withPalettes) inlinePalettes(sections, scene);
    for (const { section, key } of paletteFilesIn(sections)) keepByName(section, key);
    keepByName(top, 'audio');
    const text = isDeepStrictEqual(top, written) ? source : sceneText(top);
    return { scene: text, ...(files.size > 0 && { files: [...files] }) };
  }

  const whole = attempt(true);
  return whole.scene === source || isWithinLimits(whole.scene) ? whole : attempt(false);
}

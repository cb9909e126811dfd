import { readDocument, type Node } from './yaml/document.js';
import { LIMITS } from './limits.js';
import type { Report } from './messages/mistakes.js';
import { TOO_DEEP } from './yaml/syntax.js';

/** Values from the command line or a program, which replace the scene's for the whole clip. */
export interface Overrides {
  /** Each is `key.path=value`. */
  readonly set?: readonly string[];
  readonly size?: string;
  /** Multiplies the size, after any other override of it. */
  readonly scale?: string;
  readonly fps?: string;
  /** The program that decodes the sound, if not the usual one. */
  readonly ffmpeg?: string;
  /** Messages write this before an option's name. Default: `--`. */
  readonly optionPrefix?: string;
}

/** Each override as a scene of one key, weakest first. */
export function overrideScenes(overrides: Overrides, report: Report): Node[] {
  const { set = [], size, fps, optionPrefix = '--' } = overrides;
  const options = set.map((text) => ({ name: `${optionPrefix}set`, text }));
  if (size !== undefined) options.push({ name: `${optionPrefix}size`, text: `size=${size}` });
  if (fps !== undefined) options.push({ name: `${optionPrefix}fps`, text: `fps=${fps}` });

  return options.flatMap((option) => {
    const source = { ...option, isOption: true };
    const { text } = source;
    const equals = text.indexOf('=');
    const key = { source, start: 0, end: equals };
    const place = { source, start: equals + 1, end: text.length };
    if (equals < 1) {
      report.add(place, 'expected key=value, such as view.zoom=100.');
      return [];
    }
    const path = text.slice(0, equals).split('.');
    if (path.length > LIMITS.nesting) report.fail(key, TOO_DEEP);
    // Only lists, mappings and quoted text are YAML, so that #102030 is not a comment.
    const written = text.slice(place.start).trim();
    const leaf = /^[[{"']/.test(written)
      ? readDocument(source, report, place.start)
      : { place, value: written };
    return path.reduceRight<Node>(
      (child, name) => ({ place: key, value: new Map([[name.trim(), { ...child, key }]]) }),
      leaf,
    );
  });
}

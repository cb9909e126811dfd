/** The font that ships with the package. Lengths are in ems, and y points up. */
import { runtime } from '#runtime';
import type { Font } from 'fontkit';

let loaded: Font | undefined;

/** Loaded only for a scene with captions. */
const font = (): Font => (loaded ??= runtime.font());

export const capHeight = (): number => font().capHeight / font().unitsPerEm;

/**
 * Removes control and invisible characters or turns them into spaces, except for line breaks, which become
 * \n.
 */
export const drawable = (text: string): string =>
  text
    .normalize('NFC')
    .replace(/\r\n?|[\p{Zl}\p{Zp}]/gu, '\n')
    .replace(/(?!\n)\p{Cc}/gu, ' ')
    .replace(/\p{Default_Ignorable_Code_Point}/gu, '');

export const lackingIn = (text: string): string[] =>
  [...new Set(drawable(text))].filter(
    (character) => character !== '\n' && !font().hasGlyphForCodePoint(character.codePointAt(0)!),
  );

/** A move, a line or a curve: the x and y of its control points, and then of its end. */
export interface Stroke {
  readonly isMove: boolean;
  readonly points: readonly number[];
}

export interface ShapedLine {
  readonly width: number;
  /** The least and the greatest y of its outlines. */
  readonly extent: () => readonly [number, number];
  readonly strokes: () => Stroke[];
}

/**
 * Digits all have the same width, so that a changing number does not jitter. Contextual alternates are off,
 * so that -> does not become an arrow.
 */
const FEATURES = { tnum: true, calt: false };

/** One line of text, kerned. */
export function lineOf(text: string): ShapedLine {
  const run = font().layout(text, { ...FEATURES }, 'latn');
  const { glyphs, positions, advanceWidth } = run;
  const unit = 1 / font().unitsPerEm;
  function strokes(): Stroke[] {
    let pen = 0;
    return glyphs.flatMap(({ path }, n) => {
      const { xOffset, yOffset, xAdvance } = positions[n]!;
      const origin = [pen + xOffset, yOffset];
      pen += xAdvance;
      return path.commands.map(({ command, args }) => ({
        isMove: command === 'moveTo',
        points: args.map((length, index) => (length + origin[index % 2]!) * unit),
      }));
    });
  }
  function extent(): [number, number] {
    const { minY, maxY } = run.bbox;
    return [minY * unit, maxY * unit];
  }
  return { width: advanceWidth * unit, extent, strokes };
}

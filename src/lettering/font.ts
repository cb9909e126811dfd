/** Shapes text in the packaged fonts, or in a scene's own. Lengths are in ems, and y points up. */
import { runtime } from '#runtime';
import type { Font } from 'fontkit';
import { recent } from '../cache/recent.js';

/** A font that a scene names. Threads share its bytes, and JSON holds only their digest. */
export class FontFile {
  private constructor(
    readonly name: string,
    readonly digest: string,
    readonly bytes: Uint8Array,
  ) {}

  /** Undefined if the bytes are not a font with outlines. */
  static of(name: string, bytes: Uint8Array): FontFile | undefined {
    const shared = new Uint8Array(runtime.sharedBuffer(bytes.length));
    shared.set(bytes);
    const file = new FontFile(name, runtime.sha256(bytes), shared);
    try {
      // fontkit reads each table on first use, and throws all kinds of error at a damaged one.
      const font = opened(file);
      const { glyphs } = font.layout(
        String.fromCodePoint(...font.characterSet.slice(0, TRIED_GLYPHS)),
      );
      return glyphs.filter(({ path }) => path.commands.length > 0).length > 0 ? file : undefined;
    } catch {
      return undefined;
    }
  }

  toJSON(): string {
    return this.digest;
  }
}

const TRIED_GLYPHS = 256;
const fonts = recent<Font>(34);

const opened = ({ digest, bytes }: FontFile): Font =>
  fonts(digest, () => {
    // Text cannot be decoded from shared memory.
    const font = runtime.fontkit().create(new Uint8Array(bytes));
    return 'fonts' in font ? font.fonts[0]! : font;
  });

/** Each is loaded only when a character needs it. */
const packaged = (name: 'text' | 'math'): Font =>
  fonts(name, () => runtime.fontkit().create(runtime.fontBytes(name)) as Font);

export const capHeight = (): number => packaged('text').capHeight / packaged('text').unitsPerEm;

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

/** The first font that has a character. */
function fontFor(character: string, own?: FontFile): Font | undefined {
  const has = (font: Font): Font | undefined =>
    font.hasGlyphForCodePoint(character.codePointAt(0)!) ? font : undefined;
  return (own && has(opened(own))) ?? has(packaged('text')) ?? has(packaged('math'));
}

export const needsMathFont = (text: string): boolean =>
  [...new Set(drawable(text))].some((character) => fontFor(character) === packaged('math'));

export const lackingIn = (text: string, own?: FontFile): string[] =>
  [...new Set(drawable(text))].filter(
    (character) => character !== '\n' && !fontFor(character, own),
  );

/** A move, a line or a curve: the x and y of its control points, and then of its end. */
export interface Stroke {
  readonly isMove: boolean;
  readonly points: readonly number[];
}

export interface PlacedGlyph {
  /** Equal for glyphs of the packaged fonts that have the same outline. */
  readonly name: string;
  readonly x: number;
  readonly y: number;
  /** From the glyph's own origin. */
  readonly strokes: () => Stroke[];
  readonly bounds: () => Readonly<Record<'minX' | 'maxX' | 'minY' | 'maxY', number>>;
}

export interface ShapedLine {
  readonly width: number;
  readonly glyphs: readonly PlacedGlyph[];
}

/**
 * Digits all have the same width, so that a changing number does not jitter. Contextual alternates are off,
 * so that -> does not become an arrow.
 */
const FEATURES = { tnum: true, calt: false };

const NUMBER = /^−?\d+(\.\d+)?i?$/;
const figures = recent<ShapedLine>(16);

/**
 * One line of text, kerned. The packaged font kerns nothing against a digit, so the many numbers of an axis are
 * put together from single characters, which is far quicker.
 */
export function lineOf(text: string, own?: FontFile): ShapedLine {
  if (own ?? !NUMBER.test(text)) return shaped(text, own);
  let pen = 0;
  const glyphs = Array.from(text, (character) => {
    const {
      width,
      glyphs: [glyph],
    } = figures(character, () => shaped(character));
    pen += width;
    return { ...glyph!, x: pen - width };
  });
  return { width: pen, glyphs };
}

function shaped(text: string, own?: FontFile): ShapedLine {
  const runs: { font: Font; text: string }[] = [];
  for (const character of text) {
    const font = fontFor(character, own) ?? packaged('text');
    if (runs.at(-1)?.font === font) runs.at(-1)!.text += character;
    else runs.push({ font, text: character });
  }
  let pen = 0;
  const glyphs = runs.flatMap(({ font, text }) => {
    // A scene's font may be for any script, which fontkit then detects.
    const run =
      own && font === opened(own)
        ? font.layout(text, { tnum: true })
        : font.layout(text, { ...FEATURES }, 'latn');
    const unit = 1 / font.unitsPerEm;
    return run.glyphs.map((glyph, n): PlacedGlyph => {
      const { xOffset, yOffset, xAdvance } = run.positions[n]!;
      const x = pen + xOffset * unit;
      pen += xAdvance * unit;
      return {
        name: `${font === packaged('text') ? '' : 'math'}${glyph.id}`,
        x,
        y: yOffset * unit,
        strokes: () =>
          glyph.path.commands.map(({ command, args }) => ({
            isMove: command === 'moveTo',
            points: args.map((length) => length * unit),
          })),
        bounds() {
          const { minX, maxX, minY, maxY } = glyph.path.cbox;
          return { minX: minX * unit, maxX: maxX * unit, minY: minY * unit, maxY: maxY * unit };
        },
      };
    });
  });
  return { width: pen, glyphs };
}

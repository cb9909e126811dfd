/** Times as a scene writes them: plain ones, and sums of those and of markers. */
import { Mistake } from '../messages/mistakes.js';
import { unknownName } from '../messages/spelling.js';
import { quoted } from '../messages/wording.js';
import type { Rate } from '../numeric/rate.js';
import { parseSeconds, plainSigns } from './numbers.js';

/** Times written in different units may differ by rounding alone. */
export const SAME_TIME = 1e-9;

/** All that a written time depends on. */
export interface Clock {
  readonly fps: Rate;
  /** What a percentage is a share of, if that is known. */
  readonly duration?: number | undefined;
  /** Seconds, by name. */
  readonly markers: Readonly<Record<string, number>>;
}

export const MARKER_NAME = /^\p{L}[\p{L}\p{N}_-]*$/u;

/** Splits at each + or − between two terms. A hyphen within a marker's name is no sign. */
function termsOf(text: string, names: readonly string[]): string[] {
  const escaped = names
    .toSorted((a, b) => b.length - a.length)
    .map((name) => `${name}(?=[ +-]|$)|`);
  const term = new RegExp(`[+-]? *(?:${escaped.join('')}(?:\\de[+-]|[^+-])*) *`, 'gu');
  return text.match(term)!.filter((part) => part !== '');
}

/** Seconds. */
export function secondsIn(written: string, { fps, duration, markers }: Clock): number {
  const text = plainSigns(written);
  const names = Object.keys(markers);
  if (names.length === 0 && /^\p{L}/u.test(text))
    throw new Mistake(
      `${quoted(written)} is not a time. Write one such as 2.5s, 1:10 or 48f, or name it under markers.`,
    );
  if (names.length === 0) return parseSeconds(written, fps, duration);
  let sum = 0;
  for (const term of termsOf(text, names)) {
    const name = term.replace(/^[+-]/, '').trim();
    const isMarker = Object.hasOwn(markers, name);
    if (!isMarker && /^\p{L}/u.test(name)) throw new Mistake(unknownName('marker', name, names));
    const seconds = isMarker ? markers[name]! : parseSeconds(name, fps, duration);
    sum += term.startsWith('-') ? -seconds : seconds;
  }
  if (sum > -SAME_TIME) return Math.max(0, sum);
  throw new Mistake(`${quoted(written)} is before the start. Times run from 0.`);
}

/** Splits `A-B` into its times. Each may itself hold a minus sign, so every place is tried. */
export function rangeIn(written: string, clock: Clock): [from: number, to: number] {
  const text = plainSigns(written);
  let mistake = new Mistake(`${quoted(written)} is not a range. Write it like 45s-60s.`);
  if (/^-|-$/.test(text.trim())) throw mistake;
  const signs = [...text.matchAll(/(?<! )-(?! )/g), ...text.matchAll(/ -|- /g)];
  for (const { index, 0: sign } of signs) {
    try {
      return [
        secondsIn(text.slice(0, index), clock),
        secondsIn(text.slice(index + sign.length), clock),
      ];
    } catch (error) {
      if (!(error instanceof Mistake)) throw error;
      mistake = error;
    }
  }
  throw mistake;
}

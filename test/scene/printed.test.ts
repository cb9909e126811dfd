/** Whatever the product prints, it reads. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { frameRange, wholeNumber } from '../../src/cli/options.js';
import { compactText, complexText } from '../../src/numeric/complex.js';
import { formatBytes, saveSettings } from '../../src/pipeline/saved/settings.js';
import { valuesShown } from '../../src/preview/controls.js';
import { trying, versionOf } from '../../src/preview/file/version.js';
import { formatSeconds, grouped } from '../../src/messages/wording.js';
import * as numbers from '../../src/keys/numbers.js';
import { sceneText } from '../../src/scene/yaml/print.js';
import { readTree } from '../../src/scene/yaml/tree.js';
import { describeAt } from '../../src/timeline/describe.js';
import { parseScene } from '../../src/node/load.js';
import { pointInWords, zoomInWords } from '../../src/timeline/words.js';
import { moments } from '../fuzz/scenes.js';

const holds = <T>(values: fc.Arbitrary<T>, check: (value: T) => void, numRuns = 200): void =>
  fc.assert(fc.property(values, check), { seed: 1, numRuns });

/** From 1 to nearly 1e13, with three digits at most. */
const counts = fc
  .tuple(fc.integer({ min: 1, max: 999 }), fc.nat(10))
  .map(([digits, zeros]) => Number(`${digits}e${zeros}`));

const valuesOf = (text: string) => describeAt(parseScene(text), 0);

test('counts, as progress, the preview and messages print them', () => {
  const compact = new Intl.NumberFormat('en', { notation: 'compact', maximumSignificantDigits: 3 });
  holds(
    counts,
    (samples) => {
      for (const text of [compact.format(samples), grouped(samples)]) {
        expect(wholeNumber(text)).toBe(samples);
        for (const section of [`\n  samples: ${text}`, `{ samples: ${text}, seed: 1 }`])
          expect(valuesOf(`mode: flame\nsampling: ${section}`)).toMatchObject({
            sampling: { samples },
          });
      }
    },
    60,
  );
  expect(frameRange('1,200-2,400')).toEqual({ first: 1200, last: 2400 });
  expect(numbers.parseSize('32,768 × 1,024')).toEqual({ width: 32768, height: 1024 });
  expect(valuesOf('mode: flame\nsampling: { seed: -1,024 }')).toMatchObject({
    sampling: { seed: -1024 },
  });
});

test('a count with commas in braces survives an edit of its scene', () => {
  const edited = sceneText(readTree('keyframes: [{ at: 1, sampling: { samples: 2,843,200 } }]'));
  expect(readTree(edited)).toEqual({
    keyframes: [{ at: '1', sampling: { samples: '2,843,200' } }],
  });
});

test.each([
  'power: 2,5',
  'power: 2,500',
  'view: { zoom: 1,500 }',
  'view: { center: 1,500 }',
  'iterations: 2,5',
  'iterations: 0,500',
  'iterations: 2,5000',
  'iterations: 2,500k',
  'iterations: 1,00,000',
  'sampling: { samples: 2,5M }',
  'duration: 1,500s',
  'duration: 1m 2,5s',
  'fps: 29,970',
  'size: 12,80x720',
])('%s could hold a decimal comma, and is refused', (text) => {
  expect(() => parseScene(text)).toThrow(/decimal comma/);
});

test('a comma that could be either is answered with both readings', () => {
  expect(() => parseScene('bailout: 4,096')).toThrow('Write 4096 or 4.096.');
  expect(() => frameRange('100,200')).toThrow('30-59');
  expect(numbers.parseComplex('(1,250)')).toEqual({ re: '1', im: '250' });
});

test('times, sizes in bytes, zooms and points', () => {
  const fps = { numerator: 30, denominator: 1 };
  holds(fc.nat(20_000), (seconds) => {
    const shown = seconds < 3600 ? seconds : seconds - (seconds % 60);
    expect(numbers.parseSeconds(formatSeconds(seconds), fps)).toBe(shown);
  });
  holds(counts, (bytes) => {
    expect(saveSettings({ cacheSize: formatBytes(bytes) })!.limitBytes / bytes).toBeCloseTo(1, 12);
  });
  holds(fc.oneof(fc.integer({ min: 6, max: 5000 }), fc.integer({ min: -99, max: -2 })), (power) => {
    expect(numbers.parseDecimal(zoomInWords(`1.25e${power}`))).toBe(`1.25e${power}`);
  });
  const part = fc.double({ min: -1e100, max: 1e100, noNaN: true }).map(String);
  holds(fc.record({ re: part, im: part }), (point) => {
    for (const text of [compactText(point), complexText(point), pointInWords(compactText(point))]) {
      const { re, im } = numbers.parseComplex(text);
      expect([re, im].map(Number)).toEqual([point.re, point.im].map(Number));
    }
  });
});

test('the rate that info prints is the same fraction', () => {
  holds(
    fc.tuple(fc.integer({ min: 2, max: 240_000 }), fc.constantFrom(241, 999, 1001)),
    (terms) => {
      const rate = numbers.parseRate(terms.join('/'));
      expect(numbers.parseRate(String(rate.numerator / rate.denominator))).toEqual(rate);
    },
  );
});

/** Beside a point at 1e100, a default window passes the limit of one that is written. */
const stills = moments
  .map(({ scene }) => JSON.stringify({ ...scene, keyframes: undefined }))
  .filter((text) => !text.includes('e+100'));

test("info's values are a scene that has those values", () => {
  holds(stills, (text) => {
    const values = valuesOf(text);
    expect(valuesOf(JSON.stringify({ size: JSON.parse(text).size, ...values }))).toEqual(values);
  });
});

test("each of the preview's controls takes the text that it shows", () => {
  holds(
    stills,
    (text) => {
      const version = versionOf(text, 'a.yaml');
      const { texts: shown, controls } = valuesShown(version.scene, 0, {});
      // A menu sends only its own options.
      const canSend = ([key, value], control = controls![key]) =>
        typeof control === 'object' &&
        (control.kind !== 'choice' || control.options.includes(value));
      const tried = Object.fromEntries(shown.filter((entry) => canSend(entry)));
      const ofCaptions = shown.filter(([key]) => key.startsWith('text.'));
      expect(ofCaptions.filter(([key]) => !(key in controls!))).toEqual([]);
      const { scene } = trying({ ...version, revision: text }, { seconds: 0, tried });
      expect(Object.fromEntries(valuesShown(scene, 0, {}).texts)).toEqual(
        Object.fromEntries(shown),
      );
    },
    80,
  );
});

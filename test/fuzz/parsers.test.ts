import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { checkDepth } from '../../src/clip/depth-limit.js';
import { valueOf } from '../../src/formula/doubles.js';
import { FormulaError, parseFormula } from '../../src/formula/parse.js';
import * as numbers from '../../src/keys/numbers.js';
import { UsageError } from '../../src/messages/mistakes.js';
import { loadScene, parseScene } from '../../src/node/load.js';
import type { Scene } from '../../src/scene/scene.js';
import { describeAt } from '../../src/timeline/describe.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { scratchFolder } from '../output/videos.js';
import { SHIPPED } from '../shipped.js';
import { expectFinite } from './finite.js';
import { runs } from './runs.js';
import { PICTURE } from './scenes.js';

const PIECES = [
  ...'0123456789.,+-eEij:/%xkMsf _*^()[]{}"\'#&!|>?=;@`\\\t\n\r\0\x1a−–“’²π\u00a0\u200b\ufeff１٣\ud800',
  ...[
    '1e308',
    '1e309',
    '1e-400',
    '1e1000000',
    '9007199254740993',
    '0x10',
    '00',
    'ms',
    '\n  ',
    ': ',
  ],
  ...['NaN', 'Infinity', '.inf', 'null', 'true', 'auto', 'none', 'constructor', '__proto__'],
  ...[
    'z',
    'c',
    'z0',
    'sin(',
    'this',
    '**',
    '<<: ',
    '&a ',
    '*a',
    '!!binary ',
    '---\n',
    '- ',
    '%TAG',
  ],
];
const piece = fc.constantFrom(...PIECES);
const jumble = fc.array(piece, { maxLength: 8 }).map((pieces) => pieces.join(''));

/** One of `samples`, with a few stretches replaced. */
function mutated(...samples: string[]) {
  const edit = fc.tuple(fc.noBias(fc.nat()), fc.nat(6), fc.oneof(piece, fc.constant('')));
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 3 }))
    .map(([sample, edits]) =>
      edits.reduce((text, [place, length, put]) => {
        const at = place % (text.length + 1);
        return text.slice(0, at) + put + text.slice(at + length);
      }, sample),
    );
}

/** The result, unless it is refused in words that show no sign of a slip in the code. */
function unlessRefused<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    expect(error.message).not.toMatch(/undefined|\[object |^$/);
    return undefined;
  }
}

function expectUsable(load: () => Scene): void {
  unlessRefused(() => {
    const scene = load();
    expectFinite({ ...scene, source: '', warnings: [], output: {}, name: '' });
    checkDepth(scene);
    expectFinite(frameAt(scene, scene.duration / 3));
    describeAt(scene, scene.duration / 3);
  });
}

const FPS = { numerator: 30, denominator: 1 };

test.each<[string, (text: string) => unknown, string[]]>([
  ['number', numbers.parseDecimal, ['-1.5e-7', '1_000 000']],
  ['complex number', numbers.parseComplex, ['-0.75 + 1e-3i', '(1, -2)', '-i']],
  ['time', (text) => numbers.parseSeconds(text, FPS, 10), ['1:02:10.5', '250ms', '48f', '50%']],
  ['size', numbers.parseSize, ['1280x720', '1080p']],
  ['rate', numbers.parseRate, ['24000/1001', '29.97 fps']],
])('any text is a finite %s or is refused', (_, parse, samples) => {
  const text = fc.oneof(jumble, mutated(...samples));
  const holds = (written: string) => expectFinite(unlessRefused(() => parse(written)));
  fc.assert(fc.property(text, holds), runs(250));
});

test('a complex number reads back from each way of writing it', () => {
  const part = fc.double({ min: -1e99, max: 1e99, noNaN: true }).map((value) => value + 0);
  fc.assert(
    fc.property(part, part, (re, im) => {
      const sum = `${re} ${im < 0 ? '−' : '+'} ${Math.abs(im)}j`;
      for (const text of [sum, sum.toUpperCase().replaceAll(' ', ''), `(${re}, ${im})`]) {
        const read = numbers.parseComplex(text);
        expect([Number(read.re), Number(read.im)]).toEqual([re, im]);
      }
    }),
    runs(200),
  );
});

test('any text is a formula that has a value, or is refused at a place in it', () => {
  const names = ['z', 'c', 'k', 'a'].map((name) => [name, { re: 0.5, im: 1 }] as const);
  const text = fc.oneof(jumble, mutated('-z^3 - a*z + 0.5i/c', 'sin(z**k)*(1e3 - abs(re(z)))'));
  fc.assert(
    fc.property(text, (written) => {
      try {
        expect(valueOf(parseFormula(written, ['a']), names).re).toBeTypeOf('number');
      } catch (error) {
        if (!(error instanceof FormulaError)) throw error;
        expect(error.message).not.toMatch(/undefined/);
        expect(error.index).toBeGreaterThanOrEqual(0);
        expect(error.index).toBeLessThanOrEqual(written.length);
      }
    }),
    runs(800),
  );
});

test.each([
  ['palette', 'a.map', '0 0 0 black\n255 51 0\n'],
  ['palette', 'a.csv', 'r,g,b\n0.1,0.2,0.3\n1,1,0.5\n'],
  ['palette', 'a.ugr', 'a {\ngradient:\nindex=0 color=255\nindex=200 color=65280\n}'],
  ['palette', 'a.ggr', 'GIMP Gradient\nName: a\n1\n0 0.3 1 1 0 0 1 0 0 1 1 1 2\n'],
  ['palette', 'a.gpl', 'GIMP Palette\nName: a\n0 0 0 black\n255 51 0\n'],
  ['palette', 'a.cpt', '# COLOR_MODEL = HSV\n0 0-1-1 1 red L\n1 9 1 1 2 300 1 0.5\nB black'],
  ['palette', 'a.kfp', 'Colors: 255,0,0,0,51,255,\nMultiColor: 1'],
  ['palette', 'a.txt', '#000000\nff8000\n#fff8'],
  ['location', 'b.xpf', '(formula \'user)(usrform "pow(z;3)c+{1;2}")(plane 2)(view 0 0 2 1)'],
  ['location', 'a.kfr', 'Re: -1.5\nIm: 0.1\nZoom: 1e14\nIterations: 900\nPower: 3\nSeedR: 0.1'],
  ['location', 'a.ini', '[location]\nreal = -1.5\nimag = 0.1\nzoom = 1e9\ndepth = 900'],
  ['location', 'a.toml', 'real = "-1.5"\nimag = "0.1"\nzoom = "1E9"\nrotate = 30'],
  ['location', 'a.toml', '[location]\nreal = "-1.5"\nzoom = "1e9"\n[[formula]]\nabs_x = true'],
  ['location', 'a.xpf', "(formula 'mandel)(julia #t)\n(view -1.5 0.1 2e-3 1e-3)"],
])('a damaged %s %s is read or refused', (key, name, sample) => {
  const path = join(scratchFolder(), name);
  const scene = JSON.stringify({ [key === 'palette' ? 'color' : 'view']: { [key]: path } });
  fc.assert(
    fc.property(mutated(sample), (text) => {
      writeFileSync(path, text);
      expectUsable(() => parseScene(scene));
    }),
    runs(40),
  );
});

test('any --set is taken or refused', () => {
  const clip = ['version', 'size', 'fps', 'duration', 'audio', 'keyframes', 'review.times', 'view'];
  const key = fc.oneof(fc.constantFrom(...Object.keys(PICTURE), ...clip), mutated('params.a.re'));
  const value = fc.oneof(piece, jumble, mutated('[0.5, 1]', '{ re: [0, 1], im: [0, 1] }'));
  const scene = 'keyframes: [{ at: 2, power: 3 }]';
  fc.assert(
    fc.property(key, value, (name, text) =>
      expectUsable(() => parseScene(scene, { overrides: { set: [`${name}=${text}`] } })),
    ),
    runs(300),
  );
});

test('a damaged scene file is read or refused', () => {
  const shipped = SHIPPED.map((name) =>
    readFileSync(join('scenes', name), 'utf8').replace(/^#.*\n/gm, ''),
  );
  const path = join(scratchFolder(), 'damaged.yaml');
  const bytes = fc.oneof(
    { arbitrary: mutated(...shipped).map((text) => Buffer.from(text)), weight: 8 },
    jumble.map((text) => Buffer.from(text)),
    fc.uint8Array(),
  );
  fc.assert(
    fc.property(bytes, (contents) => {
      writeFileSync(path, contents);
      expectUsable(() => loadScene(path));
    }),
    runs(150),
  );
});

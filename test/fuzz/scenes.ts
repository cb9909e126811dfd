/** Random valid scenes, with the ends of each range among their values. */
import fc from 'fast-check';
import { MAPS } from '../../src/formula/maps.js';
import { FUNCTIONS } from '../../src/formula/tree.js';
import { MEASURE_NAMES } from '../../src/kernel/measures/table.js';
import { PALETTE_NAMES } from '../../src/palette/named.js';
import { settingsOf } from '../../src/escape/keys.js';

const one = fc.constantFrom;
const within = (min: number, max: number) =>
  fc.integer({ min: 0, max: 1000 }).map((step) => min + ((max - min) * step) / 1000);
const ranged = (min: number, max: number, ...extremes: (number | string)[]) =>
  fc.oneof(within(min, max), one(...extremes));

const real = ranged(-2, 2, 0, 0, 1, -1, -2, 0.25, 1e-320, '1e-1000000', 1e-160, 1e20, -1e100);
const complex = fc.tuple(real, real);
const window = fc.record({
  re: one([-2, 2], [5, -5], [0, 1e-40], [-1e50, 1e50], [0.25, 0.2500001], [1e10, 2e10]),
  im: one([-2, 2], [0, 1], [-1e-40, 1e-40], [-1e50, 1e50]),
});

export const formulaOf = (...names: string[]) =>
  fc.letrec<{ term: string }>((tie) => ({
    term: fc.oneof(
      { maxDepth: 4, depthSize: 'medium' },
      one(...names, ...names, 'k', 'a', 'i', 'pi', '0', '1', '2', '0.5i', '64', '1e300', '1e-300'),
      fc
        .tuple(tie('term'), one('+', '-', '*', '*', '/', '^'), tie('term'))
        .map((parts) => `(${parts.join('')})`),
      fc.tuple(tie('term'), one(2, 3, 8, -1, 64)).map(([base, power]) => `(${base}^${power})`),
      fc.tuple(one(...FUNCTIONS, '-'), tie('term')).map(([name, inner]) => `${name}(${inner})`),
    ),
  })).term;

const formula = formulaOf('z', 'z', 'c');
const color = one(
  'black',
  'white',
  '#102030',
  'oklch(0.9 0.4 150)',
  'rgb(none 1e400 -5)',
  'transparent',
  '#f008',
);
const coloring = fc.oneof(
  one(...MEASURE_NAMES),
  formulaOf('smooth', 'distance', 'trap').map((text) => `0 + ${text}`),
);
const steps = one(1, 2, 3, 9, 50, 200);
const least = one(0, 1, 5, 300, 1e9);
const orbits = one('escaping', 'bounded');
const channel = { iterations: steps, 'min-iterations': least, orbits, gain: ranged(0, 2, 0, 1000) };

/** The keys that only a scene with panels reads, or one of its panels. */
export const PANEL_LAYOUT = {
  'layout.columns': one('auto', 1, 2),
  'layout.gap': ranged(0, 0.5, 0, 0.5),
  'layout.background': color,
  box: one('auto', [0, 0, 1, 1], [0.5, 0.5, 0.25, 0.25], [1, 1, 0, 0]),
};

/** By dotted key. Iterations and samples are kept low, for speed. */
export const PICTURE: Record<string, fc.Arbitrary<unknown>> = {
  mode: one('escape', 'escape', 'buddhabrot', 'nebulabrot', 'flame'),
  map: fc.oneof(
    one(...Object.keys(MAPS)),
    formula,
    formulaOf('z', 'prev').map((text) => `${text} + c`),
    fc.array(one(...Object.keys(MAPS), 'z^3 + c'), { minLength: 1, maxLength: 3 }),
  ),
  function: one('z^k - 1', 'z^3 - a*z + c', 'sin(z) - a', 'z^z - 2', 'z'),
  converge: one(true, false, false, 1e-12, 0.1, 1),
  power: ranged(-4, 8, 0, 1, 2, 3, -1, 63, 64, 65, 1000, -1000, 1e-300, 1.0000001, 0.9999999),
  'params.a': complex,
  julia: fc.oneof(complex, one('none')),
  z0: fc.oneof(complex, one('auto')),
  iterations: steps,
  bailout: ranged(0.5, 100, 0.001, 1, 2, 1e30, 1e150, 'auto'),
  'view.center': fc.oneof(complex, one('i', '-2', '0', 'auto')),
  'view.zoom': ranged(0.2, 9, '1e-100', 1e-9, 1e6, 1e12, 1e15, 1e40, '1e310', '1e700', 'auto'),
  'view.rotate': ranged(-360, 360, 90, 1e9, -1e9),
  'view.flip': fc.boolean(),
  'view.stretch.amount': ranged(-3, 3, 0, 20, -20, 1e-300),
  'view.stretch.angle': ranged(-360, 360, 90, 1e9),
  'view.turn.zr-cr': ranged(-360, 360, 90, 1e9),
  'view.turn.zr-ci': ranged(-360, 360, 90, 1e-300),
  'view.turn.zi-cr': ranged(-360, 360, 180, 1e9),
  'view.turn.zi-ci': ranged(-360, 360, 90, -90),
  'text.title.say': fc.oneof(
    fc.string({ unit: 'binary' }),
    one('{view.zoom} {julia} {color.palette} {iterations}'),
  ),
  'text.title.size': ranged(0, 1, 0, 1, 1e-300, 30),
  'view.window': window,
  'motion-blur': ranged(0, 1, 1, 1e-300),
  'color.palette': fc.oneof(one(...PALETTE_NAMES), fc.array(color, { minLength: 2, maxLength: 4 })),
  'color.by': coloring,
  ...Object.fromEntries(
    MEASURE_NAMES.flatMap(settingsOf).map(({ key, setting }) => [
      key,
      'range' in setting
        ? ranged(
            Math.max(-9, setting.range[0]),
            Math.min(30, setting.range[1]),
            3,
            ...setting.range,
          )
        : fc.oneof(one(...Object.keys(setting.formulas)), formula),
    ]),
  ),
  'color.inside': color,
  'color.cycle': ranged(-3, 3, 0, 1e6, -1e6, 'auto'),
  'color.passes': ranged(-3, 3, 0, 1e3, 'auto'),
  'color.offset': ranged(-3, 3, 1e6, -1e6),
  'color.light.angle': ranged(-360, 360, 1e9),
  'color.light.height': ranged(5, 90, 5, 90),
  'color.light.gloss': ranged(0, 1, 0, 1),
  'color.layers.top.by': coloring,
  'color.layers.top.cycle': ranged(-3, 3, 'auto', 1e6),
  'color.layers.top.opacity': ranged(0, 1, 0, 1),
  'color.layers.top.blend': one('normal', 'multiply', 'screen', 'overlay', 'soft-light', 'add'),
  'color.shade': ranged(0, 1, 1, 1e-300),
  'color.glow': ranged(0, 1, 1, 1e-300),
  orbits,
  'sampling.samples': one(1, 2, 100, 3000),
  'sampling.noise': one('none', '100%', '30%'),
  'sampling.seed': fc.maxSafeInteger(),
  'sampling.strategy': one('importance', 'uniform', 'edges'),
  'sampling.c': window,
  'sampling.z0': fc.oneof(window, one('none')),
  'sampling.min-iterations': least,
  'sampling.skip': least,
  ...Object.fromEntries(
    ['red', 'green', 'blue'].flatMap((name) =>
      Object.entries(channel).map(([key, values]) => [`channels.${name}.${key}`, values]),
    ),
  ),
  'color.tone': fc.oneof(
    one('sqrt', 'linear', 'log', 'log2', 'gamma'),
    fc.tuple(fc.tuple(one(0, 0.3), one(0, 1)), fc.tuple(one(0.31, 1, 0.3000001), one(0, 1))),
  ),
  'color.exposure': ranged(-4, 4, 64, -64),
  'color.gamma': ranged(0.2, 2, 0.01, 100),
  'color.clip': one('auto', [0, 1], [0, 1e-320], [0.9999999, 1]),
  'color.background': fc.oneof(color, one('auto')),
  'color.denoise': ranged(0, 1, 1, 1e-300),
  'color.domain': formulaOf('c', 'z0'),
  'color.range': one('none', [0, 30], [1, 0], [-1e30, 1e30], [0, 1e-300]),
  'marks.m.point': fc.oneof(complex, one('none', 'a', 'bulb(1/3)')),
  'marks.m.orbit': ranged(0, 30, 0.5, 300),
  'marks.m.curve': fc.oneof(
    formulaOf('s').map((text) => `s + ${text}`),
    one('none'),
  ),
  'marks.m.label': fc.string({ unit: 'binary' }).filter((text) => !/[{}]/.test(text)),
  'marks.m.size': ranged(0, 1, 0, 1, 1e-300, 30),
  'axes.opacity': ranged(0, 1, 0, 1),
  'axes.grid': fc.boolean(),
  'axes.color': color,
  legend: fc.boolean(),
};

export function nested(flat: Record<string, unknown>): object {
  const scene = {};
  for (const [path, value] of Object.entries(flat)) {
    const rival = 'view.window' in flat && ['view.center', 'view.zoom'].includes(path);
    if (value === undefined || rival) continue;
    const names = path.split('.');
    names.slice(0, -1).reduce((section, name) => (section[name] ??= {}), scene)[names.at(-1)!] =
      value;
  }
  return scene;
}

/** Each key is there one time in `rarity`, and the `usual` ones every other time. */
const someKeys = (rarity: number, usual: string[]) =>
  fc
    .record(
      Object.fromEntries(
        Object.entries(PICTURE).map(([key, values]) => {
          const weight = usual.includes(key) ? 1 : rarity - 1;
          return [key, fc.oneof({ arbitrary: fc.constant(undefined), weight }, values)];
        }),
      ),
    )
    .map((flat) => Object.fromEntries(Object.entries(flat).filter(([, set]) => set !== undefined)));

const ease = one('linear', 'in', 'out', 'in-out', 'hold', 'smooth', [0, 10, 1, -10], [1, -3, 0, 4]);
const keyframe = fc.record({ ease, values: someKeys(16, ['view.zoom']) });

/** A scene, and a time in it. */
export const moments = fc
  .record({
    size: one('1x1', '2x3', '7x5', '12x8', '12x8', '40x1', '1x40'),
    antialias: one('auto', 1, 2),
    fps: one(4, 30, 0.001, 1000),
    always: fc.record({
      mode: PICTURE.mode!,
      iterations: steps,
      'params.a': complex,
      'sampling.samples': PICTURE['sampling.samples']!,
    }),
    top: someKeys(6, ['map', 'power', 'view.zoom']),
    keyframes: fc.array(keyframe, { maxLength: 3 }),
    share: one(0, 1e-9, 0.1, 0.3, 0.5, 0.8, 1),
  })
  .map(({ always, top, keyframes, share, ...clip }) => ({
    scene: {
      ...nested({ ...clip, 'marks.m.point': 0, ...top, ...always }),
      keyframes: keyframes.map(({ ease, values }, n) => ({ at: n + 1, ease, ...nested(values) })),
    },
    seconds: share * keyframes.length,
  }))
  // A map with prev has no cycles to measure, which is refused.
  .filter(
    (moment) =>
      ![/prev|phoenix/, /period|multiplier/].every((word) => word.test(JSON.stringify(moment))),
  );

const polynomial = fc.letrec<{ term: string }>((tie) => ({
  term: fc.oneof(
    { maxDepth: 3, depthSize: 'medium' },
    one('z', 'z', 'z', 'c', 'a', '0', '1', '0.5i', '1e300', '1e-300'),
    fc.tuple(tie('term'), one('+', '-', '*'), tie('term')).map((parts) => `(${parts.join('')})`),
    fc
      .tuple(one('(#)^2', '(#)^3', '(#)/a', 'conj(#)', 'abs(re(#))', 'im(#)'), tie('term'))
      .map(([outer, inner]) => outer.replace('#', inner)),
  ),
})).term;

/** Stills that need perturbation, which few of the scenes above do. An odd size has a pixel on the reference. */
export const deepScenes = fc
  .record({
    size: one('1x1', '3x3', '6x4'),
    map: fc.oneof(
      one(...Object.keys(MAPS)),
      polynomial,
      polynomial.map((text) => `${text} + c`),
    ),
    power: one(1, 2, 2, 3, 7),
    'params.a': complex,
    julia: fc.oneof(one('none'), complex),
    z0: fc.oneof(one('auto'), complex),
    iterations: one(1, 2, 9, 50, 2000),
    bailout: one('auto', 'auto', 0.001, 2, 1e150),
    'view.center': fc.oneof(one('0', 'i', '-1', '-2', '0.25'), complex),
    'view.zoom': one(1e12, 1e40, '1e310', '1e700'),
    'color.by': PICTURE['color.by']!,
    'color.shade': one(0, 1),
  })
  .map((flat) => ({ scene: nested(flat), seconds: 0 }));

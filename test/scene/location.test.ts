import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decimalOf } from '../../src/numeric/exact.js';
import { axesOf } from '../../src/picture/camera.js';
import { parseScene, loadScene } from '../../src/node/load.js';
import type { Overrides } from '../../src/scene/overrides.js';
import { frameAt } from '../../src/timeline/frame-at.js';
import { workspace } from '../cli/command.js';
import { mul, polar, type C } from '../plain.js';

const center = {
  re: '-1.2500000000000000000000000000007',
  im: '0.0300000000000000000000000000001',
};
const { re, im } = center;
const KFR = `Re: ${re}\r\nIm: ${im}\r\nZoom: 2.00e020\r\nIterations: 700\r\nRotate: 0.000\r\n`;
const FRAKTALER = `location.real = """\n${re.slice(0, 9)}\\\n${re.slice(9)}\\\n"""
location.imag = "${im}"\nlocation.zoom = "2e20"\nbailout.iterations = 700\n`;
const RUST = `real = "${re}"\nimag = ${im}\nzoom = "2E20"\niterations = 700\n`;
const DRILL = `# deep\n[location]\nreal = ${re}\nimag = ${im} # up\nzoom = 2e20\ndepth = 700
[image]\ndepth = 8\n`;
const XAOS = `; (maxiter 9)\n(formula 'mandel)\n(maxiter 700)\n(view ${re} ${im} 2E-20 2E-20)\n`;

const NONE = '0,0,0,0,0,0,0;0';
const hybridKfr = (formula: string) => `${KFR}UseHybridFormula: 1\nHybridFormula: ${formula}\n`;

function load(name: string, text: string, scene = `view: { location: ${name} }`, set?: Overrides) {
  const { folder } = workspace({ [name]: text });
  return parseScene(scene, { file: join(folder, 'scene.yaml'), overrides: set });
}

function shown(scene: ReturnType<typeof load>, seconds = 0) {
  const { pictures } = frameAt(scene, seconds);
  expect(pictures).toHaveLength(1);
  const { view, dynamics } = pictures[0]!.value;
  return { ...view, ...dynamics, zoom: Number(Number(decimalOf(view.zoom)).toPrecision(10)) };
}

test.each([
  ['a.kfr', KFR, true],
  ['a.KFR', `${KFR}ImagPointsUp: 1`, false],
  ['a.f3.toml', FRAKTALER, false],
  ['a.toml', `${FRAKTALER}transform.reflect = true`, true],
  ['a.toml', RUST, true],
  ['a.toml', RUST.replaceAll(' ', '\u00a0'), true],
  ['a.ini', DRILL, false],
  ['a.loc', DRILL, false],
  ['a.xpf', XAOS, true],
])('%s keeps every digit, and its program’s axis', (name, text, flip) => {
  const expected = { center, zoom: 2e20, iterations: 700, power: 2, rotate: 0, flip };
  expect(shown(load(name, text))).toMatchObject(expected);
});

test.each([
  ['a.kfr', `${KFR}Power: 3\nFractalType: 1`, 'map: burning-ship\npower: 3'],
  ['a.kfr', `${KFR}FractalType: 4\nSeedR: 0.5`, 'map: tricorn\nz0: 0.5'],
  ['a.toml', `${FRAKTALER}[[formula]]\nabs_x = true\nabs_y = true`, 'map: burning-ship'],
  ['a.toml', `${FRAKTALER}[[formula]]\nneg_y = true\npower = 4`, 'map: tricorn\npower: 4'],
  ['a.toml', `${FRAKTALER}[[formula]]\nabs_x = true`, 'map: (abs(re(z)) + i*im(z))^k + c'],
  ['a.kfr', `${KFR}FractalType: 2\nPower: 3`, 'map: buffalo\npower: 3'],
  ['a.kfr', `${KFR}FractalType: 3`, 'map: celtic'],
  ['a.kfr', `${KFR}FractalType: 12`, 'map: (re(z) + i*abs(im(z)))^k + c\npower: 3'],
  [
    'a.kfr',
    hybridKfr(`0/1|0,0,0,0,2,1,0;${NONE}/2|0,0,0,0,2,1,0;${NONE}|1,0,0,0,1,1,0;${NONE}`),
    'map: [mandelbrot, celtic, celtic]',
  ],
  ['a.kfr', hybridKfr('0/1|0,0,0,0,2,2,0;0,0,0,1,3,1,0;1'), 'map: (2*z^2 - conj(z)^3) + c'],
  ['a.toml', `${FRAKTALER}[[formula]]\n[[formula]]\npower = 3`, 'map: [mandelbrot, z^3 + c]'],
  [
    'a.toml',
    `${FRAKTALER}[[formula]]\nopcodes = "store sqr mul negx absx absy add"`,
    'map: buffalo\npower: 3',
  ],
  ['a.xpf', `${XAOS}(formula 'newton4)`, 'map: newton\npower: 4'],
  ['a.xpf', `${XAOS}(formula 'mandel3)(julia #t)(juliaseed 0.4 -1)`, 'power: 3\njulia: 0.4-i'],
])('%s brings its formula', (name, text, scene) => {
  const { maps, power, julia, z0 } = shown(parseScene(scene));
  expect(shown(load(name, text))).toMatchObject({ maps, power, julia, z0 });
});

// Each is the program's own step from the center to a pixel, as [re, im], for an angle of 90 degrees.
test.each([
  ['a.xpf', `${XAOS}(angle 90)`, { right: [0, -1], down: [1, 0] }],
  ['a.kfr', `${KFR}Rotate: 1.570796`, { right: [0, -1], down: [1, 0] }],
  ['a.kfr', `${KFR}Rotate: 3\nRotateAngle: 90`, { right: [0, 1], down: [-1, 0] }],
  ['a.kfr', `${KFR}RotateAngle: 90\nImagPointsUp: 1`, { right: [0, -1], down: [-1, 0] }],
  ['a.toml', `${RUST}rotate = 90`, { right: [0, 1], down: [-1, 0] }],
  ['a.toml', `${FRAKTALER}transform.rotate = 90`, { right: [0, 1], down: [1, 0] }],
  [
    'a.toml',
    `${FRAKTALER}[transform]\nrotate = 90\nvertical_flip = true`,
    { right: [0, 1], down: [-1, 0] },
  ],
  [
    'a.toml',
    `${FRAKTALER}[transform]\nrotate = 90\nvertical_flip = true\nreflect = true`,
    { right: [0, -1], down: [-1, 0] },
  ],
])('%s turns as its program does: %#', (name, text, steps) => {
  const { rotate, flip } = shown(load(name, text));
  expect(Math.abs(rotate)).toBe(90);
  const [sine, up] = [Math.sign(rotate), flip ? -1 : 1];
  expect({ right: [0, sine * up], down: [sine, 0] }).toEqual(steps);
});

test.each([
  ['a.kfr', `${KFR}imag: 0`, /warning: imag reshapes/],
  ['a.xpf', `${XAOS}(incoloring 3)`, /warning: .*inside the set/],
  ['a.xpf', `${XAOS}(filter 'edge #t)(filter 'anti #t)`, /warning: filter edge/],
  ['a.kfr', `${KFR}ExponentialMap: 1`, /:6:17: warning: ExponentialMap unrolls/],
  ['a.kfr', `${KFR}Mirror: 1`, /:6:9: warning: Mirror copies/],
  ['a.toml', `${FRAKTALER}transform.exponential_map = true`, /:8:29: warning: .*unrolls the view/],
  ['a.xpf', `${XAOS}(filter 'threed #t)`, /:5:17: warning: filter threed/],
  ['a.xpf', `${XAOS}(fastjulia #t)`, /:5:12: warning: fastjulia shows/],
])('%s warns of a key that changes its picture: %#', (name, text, warning) => {
  expect(load(name, text).warnings).toEqual([expect.stringMatching(warning)]);
});

type Move = (point: C) => C;
const turned =
  (degrees: number): Move =>
  (point) =>
    mul(point, polar(1, (degrees * Math.PI) / 180));
const mirrored: Move = ([x, y]) => [x, -y];
const skewed: Move[] = [turned(-20), ([x, y]) => [4 * x, y / 4], turned(20)];
const SKEWED_KFR = `${KFR}RotateAngle: 50\nStretchAngle: 20\nStretchAmount: 2\n`;
const SKEWED_TOML = `${FRAKTALER}[transform]\nrotate = 50\nstretch_angle = 20\nstretch_amount = 200\n`;

// The steps by which each program takes a point of the screen, with v up, to the plane.
test.each<[string, string, Move[]]>([
  ['a.kfr', SKEWED_KFR, [mirrored, turned(50), ...skewed]],
  ['a.kfr', `${SKEWED_KFR}ImagPointsUp: 1`, [mirrored, turned(50), ...skewed, mirrored]],
  ['a.toml', SKEWED_TOML, [...skewed, turned(50)]],
  ['a.toml', `${SKEWED_TOML}reflect = true`, [mirrored, ...skewed, turned(-50)]],
  ['a.toml', `${SKEWED_TOML}vertical_flip = true`, [mirrored, ...skewed, turned(50)]],
])('%s is skewed as in its program: %#', (name, text, moves) => {
  const { across, up } = axesOf(shown(load(name, text)), 1);
  const [re, im] = moves.reduce<C>((point, move) => move(point), [3, 7]);
  expect(3 * across.re + 7 * up.re).toBeCloseTo(re, 10);
  expect(3 * across.im + 7 * up.im).toBeCloseTo(im, 10);
});

test('an old .kfr has pixels 360 / Ratio times as wide as high, and the height of its zoom', () => {
  const view = shown(load('a.kfr', `${KFR}Rotate: 0.523599\nRatio: 90`));
  const { across, up } = axesOf(view, 2e20 / view.zoom);
  const [re, im] = turned(-30)(mirrored([4 * 3, 7]));
  expect(3 * across.re + 7 * up.re).toBeCloseTo(re, 7);
  expect(3 * across.im + 7 * up.im).toBeCloseTo(im, 7);
});

// Each is the exact value of the 32-bit floats that C's cosf and sinf give.
test.each([
  [20, '0.93969261646270751953125+0.34202015399932861328125i'],
  [90, '-0.00000004371138828673792886547744274139404296875+1i'],
  [180, '-1-0.0000000874227765734758577309548854827880859375i'],
])('Fraktaler 3 rounds rot{%i} to 32 bits', (degrees, factor) => {
  const text = `${FRAKTALER}[[formula]]\nopcodes = "sqr rot{${degrees}} add"`;
  expect(load('a.toml', text).tracks.map[0]!.value.name).toBe(`((${factor})*z^k) + c`);
});

const TENTH = '0.1000000000000000055511151231257827021181583404541015625';

test('Kalles Fraktaler keeps its seed and a hybrid’s factors as doubles', () => {
  const { tracks } = load('a.kfr', `${hybridKfr(`0/1|0,0,0,0,2,0.1,0;${NONE}`)}SeedI: -0.1`);
  expect(tracks.map[0]!.value.name).toContain(`(${TENTH})*z^k`);
  expect(tracks.z0[0]!.value).toEqual({ re: '0', im: `-${TENTH}` });
});

test.each([
  ['a.kfr', `${KFR}SmoothMethod: 1`, 'auto'],
  ['a.kfr', `${KFR}Power: 3\nBailoutRadiusPreset: 2`, 'auto'],
  ['a.kfr', `${KFR}BailoutRadiusPreset: 3\nBailoutRadiusCustom: 1.5`, 1.5],
  ['a.kfr', `${KFR}SmoothMethod: 1\nreal: 4\nimag: 4`, 1],
  ['a.kfr', `${KFR}SmoothMethod: 1\nSeedI: 2`, 2],
  ['a.kfr', hybridKfr(`0/1|1,1,0,0,2,1,0;${NONE}`), 'auto'],
  // Bounded orbits of z²/1000 + c reach 2,000.
  ['a.kfr', hybridKfr(`0/1|0,0,0,0,2,0.001,0;${NONE}`), 10_000],
  ['a.toml', `${FRAKTALER}bailout.escape_radius = 1.25`, 1.25],
  ['a.toml', `${FRAKTALER}bailout.escape_radius = 100`, 'auto'],
  ['a.ini', DRILL.replace('depth', 'escape = 1\ndepth'), 1],
])('%s sets the escape radius only where that shapes the set: %#', (name, text, bailout) => {
  expect(load(name, text).tracks.bailout[0]!.value).toBe(bailout);
});

test.each([
  ['a.toml', `${RUST}phases = "mandelbrot,burning_ship"`, 'phases'],
  ['a.toml', `${RUST}[julia]\nreal = 0.3`, 'julia.real'],
  ['a.toml', `${RUST}[[formula]]\nabs_x = true`, 'formula.0.abs_x'],
  ['a.toml', `${RUST}shape = "BurningShip"`, 'shape'],
  ['a.toml', `${RUST}rule = "z^3 + c"`, 'rule'],
  ['a.toml', `${RUST}mandelbrot = false`, 'mandelbrot'],
  ['a.kfr', `${KFR}UseAbsX: 1`, 'UseAbsX'],
  ['a.toml', `${FRAKTALER}[formula]\nabs_x = true`, 'formula.abs_x'],
  ['a.toml', `${FRAKTALER}[[formula]]\nfactor = { re = 2 }`, 'formula.0.factor'],
  ['a.kfr', `${KFR}Julia: 1`, 'Julia'],
  ['a.ini', DRILL.replace('depth', 'fractal-type = ship\ndepth'), 'location.fractal-type'],
  ['a.xpf', `${XAOS}(load "other.xpf")`, 'load'],
])('%s is refused for a key that may name a formula: %#', (name, text, key) => {
  expect(() => load(name, text)).toThrow(`"${key}" is not known here`);
});

test.each([
  ['a.toml', `${RUST}found_by = "Ada"\nstars = [4, 5]`, /"found_by" .*, as is one more key/],
  ['a.toml', `${RUST}phases = "mandelbrot"`, /"phases" is not known/],
  ['a.toml', `${FRAKTALER}transform.shear = 2`, /"transform.shear" is not known/],
  ['a.kfr', `${KFR}Julia: 0`, /:6:8: warning: "Julia" is not known/],
  ['a.ini', `${DRILL}[cache]\nmegabytes = 64`, /"cache.megabytes" is not known/],
  ['a.xpf', `${XAOS}(animateview 0 0 1 1)`, /"animateview" is not known here, and is left out\./],
])('%s opens with any other unknown key, and a warning: %#', (name, text, warning) => {
  const scene = load(name, text);
  expect(shown(scene)).toMatchObject({ center, zoom: 2e20, power: 2 });
  expect(scene.warnings).toEqual([expect.stringMatching(warning)]);
});

test.each([
  ['a.kfr', `Author: Ada\n${KFR}SlopePower: 50\nImageWidth: 640\nMirror: 0\nFactorAR: 1`],
  ['a.toml', `${RUST}name = "Spiral"\npalette = [1, 2, 3]\nimage_width = 640`],
  ['a.toml', `${FRAKTALER}version = "3"\nreference.period = 7\n[[colour.uniforms]]\nvalue = [1]`],
  ['a.ini', `${DRILL}[palette]\n0-5: scale = 2`],
  ['a.xpf', `(initstate)(defaultpalette 0)${XAOS}(outcoloring 9)(fastjulia #f)`],
])('%s may have notes, colors and settings: %#', (name, text) => {
  expect(shown(load(name, text))).toMatchObject({ center, zoom: 2e20, power: 2 });
});

test('keys that change nothing get no warning', () => {
  expect(load('a.kfr', `${KFR}Ratio: 360.000000\nreal: 1\nimag: 1`).warnings).toEqual([]);
  expect(load('a.xpf', `${XAOS}(filter 'edge #f)`).warnings).toEqual([]);
});

test('Fraktaler 3 leaves out its defaults, and turns clockwise even when reflected', () => {
  const text = 'program = "fraktaler-3"\n[transform]\nreflect = true\nrotate = 30.0';
  const expected = { center: { re: '0', im: '0' }, zoom: 1, iterations: 1024, rotate: 30 };
  expect(shown(load('a.toml', text))).toMatchObject(expected);
});

test.each([
  ['a.kfr', KFR, '100x200', 4e20],
  ['a.xpf', '(view 0 0 8 1)', '200x100', 1],
  ['a.xpf', '(view 0 0 1 2)', '200x100', 2],
  ['a.xpf', '(view 0 0 2 2)', '100x200', 2],
])('%s spans the height that its program gives a frame', (name, text, size, zoom) => {
  expect(shown(load(name, text, undefined, { size })).zoom).toBe(zoom);
});

test('values beside a location win, in a scene and on the command line', () => {
  const scene = 'iterations: 50\nview: { location: a.kfr, rotate: 10, flip: false, zoom: 3 }';
  const expected = { center, iterations: 50, rotate: 10, flip: false, zoom: 3 };
  expect(shown(load('a.kfr', KFR, scene))).toMatchObject(expected);
  const path = join(workspace({ 'a.kfr': KFR }).folder, 'a.kfr');
  const overrides = { set: ['iterations=50', `view.location=${path}`] };
  expect(shown(parseScene('power: 2', { overrides }))).toMatchObject({ center, iterations: 50 });
});

test('a zoom to a keyframed location is in its fractal all the way', () => {
  const keyframes = 'keyframes:\n- { at: 2, view: { location: a.kfr } }';
  const scene = load('a.kfr', `${KFR}Power: 3`, `view: { zoom: 2 }\n${keyframes}`);
  expect(shown(scene, 1)).toMatchObject({ zoom: 2e10, power: 3, flip: true });
  expect(shown(scene, 2)).toMatchObject({ center, zoom: 2e20, iterations: 700 });
  expect(shown(load('a.kfr', KFR, `view: { flip: false }\n${keyframes}`), 1).flip).toBe(false);
});

test.each([
  ['a.kfr', `${KFR}FractalType: 14`, /a\.kfr:6:14: the formula FractalType 14/],
  ['a.kfr', `${KFR}StretchAmount: 21`, /a\.kfr:6:16: a stretch by more/],
  [
    'a.kfr',
    hybridKfr(`1/1|0,0,0,0,2,1,0;${NONE}/1|1,1,0,0,2,1,0;${NONE}`),
    /:7:16: .*not repeated/,
  ],
  ['a.kfr', `${KFR}FractalType: 1\nPower: 6`, /:7:8: .*no FractalType 1 of power 6/],
  ['a.kfr', `${KFR}FractalType: 5\nPower: 3`, /:7:8: .*Set Power to 2\./],
  ['a.kfr', `${KFR}SmoothMethod: 1\nBailoutNormPreset: 0`, /:7:20: .*cuts the set/],
  ['a.kfr', hybridKfr(`0/0|0,0,0,0,2,1,0;${NONE}`), /a\.kfr:7:16: this is no hybrid/],
  ['a.toml', `program = "other"\n${FRAKTALER}`, /:1:11: the program "other"/],
  ['a.xpf', `${XAOS}(usrform "floor(z)+c")`, /"floor" in a formula has no match/],
  ['a.xpf', `${XAOS}(usrform "z**2+c")`, /"\*" in a formula has no match/],
  ['a.kfr', hybridKfr('0/1|0,0'), /a\.kfr:7:16: this is no hybrid/],
  ['a.kfr', 'Re: 0\nIm: 0,5\nZoom: 1', /a\.kfr:2:5: .*decimal comma/],
  ['a.kfr', 'Re: 0\nZoom: 1', /"Im" is missing/],
  ['a.toml', `${FRAKTALER}[[formula]]\nopcodes = "cube add"`, /a\.toml:9:11: the opcode "cube"/],
  ['a.toml', 'real = "0"\nimag = "0\n', /a\.toml:2:\d+: this is not TOML/],
  ['a.toml', 'real = "0"\nimag = "0"\nzoom = "-1"', /a\.toml:3:8: .*too small a zoom/],
  ['a.ini', DRILL.replace('700', '0'), /a\.ini:6:9: "0" is not a whole number from 1/],
  ['a.xpf', `${XAOS}(formula 'catseye)`, /a\.xpf:5:11: the formula "catseye"/],
  ['a.xpf', `${XAOS}(formula 'spider)`, /"spider", which carries a second value/],
  ['a.xpf', `${XAOS}(formula 'user)(usrform "z^2+n")`, /a\.xpf:5:25: "n", the number of the step/],
  ['a.xpf', `${XAOS}(formula 'user)(usrform "pow(z)")`, /has 1 values in brackets for 2/],
  ['a.xpf', '(view 0 0 1)', /a\.xpf:1:2: write \(view/],
  ['a.par', '', /scene\.yaml:1:19: "a\.par" is not a location file/],
])('a mistake in %s names its line and cause', (name, text, message) => {
  expect(() => load(name, text)).toThrow(message);
});

test('new --from writes a zoom that ends on the location, and needs the file no more', async () => {
  const text = `${KFR}Power: 3\nRotateAngle: 20`;
  const { folder, run } = workspace({ 'a.kfr': text, 'bad.kfr': `${KFR}FractalType: 14` });
  expect((await run('new dive --from a.kfr')).code).toBe(0);
  rmSync(join(folder, 'a.kfr'));
  const scene = loadScene(join(folder, 'dive.yaml'));
  expect(shown(scene, scene.duration)).toEqual(shown(load('a.kfr', text)));
  expect(shown(scene).zoom).toBeLessThan(2);

  const refused = await run('new other --from bad.kfr');
  expect(refused).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(/bad\.kfr:6.*FractalType 14/),
  });
  expect(() => readFileSync(join(folder, 'other.yaml'))).toThrow('ENOENT');
});

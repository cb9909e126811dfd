import { builtinModules } from 'node:module';
import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** The folders of src/, lowest first. Each may import only from those before it. */
export const LAYERS = [
  'runtime',
  'cache',
  'numeric',
  'formula',
  'palette',
  'lettering',
  'sound',
  'kernel',
  'messages',
  'keys',
  'picture',
  'overlay',
  'image',
  'engine',
  'escape',
  'density',
  'scene',
  'timeline',
  'clip',
  'runners',
  'viewer',
  'api',
  'browser',
  'page',
  'node',
  'output',
  'pipeline',
  'review',
  'preview',
  'library',
  'cli',
];

/** The layers that run both in Node and in a browser, and the one folder within them that does not. */
export const CORE = LAYERS.slice(0, LAYERS.indexOf('browser'));
export const NATIVE = 'src/kernel/backends/native/';

const USE_POW = 'The last bit of a power varies with Node. Use pow from numeric/pow.ts.';

/** Squares, powers of BigInts, and 2 to a whole constant are the same everywhere. */
const EXACT_POWERS = [
  '[right.value=2]',
  '[left.bigint]',
  '[right.bigint]',
  '[left.value=2][right.raw=/^\\d+$/]',
  '[left.value=2][right.operator="-"][right.argument.raw=/^\\d+$/]',
];
const rawPowers = {
  selector: `BinaryExpression[operator="**"]:not(${EXACT_POWERS.join(', ')}), [operator="**="]`,
  message: USE_POW,
};

const NO_NODE =
  'The core also runs in a browser. Reach Node through #runtime, or through an interface that node/ supplies.';
const nodeModules = {
  regex: `^node:|^(${builtinModules.filter((name) => /^\w+$/.test(name)).join('|')})($|[/])|[/]native[/]`,
  message: NO_NODE,
};
const NODE_GLOBALS = ['process', 'global', 'require', 'setImmediate', '__dirname', '__filename'];
/** By syntax, since the rule for globals does not look at types. */
const nodeNames = {
  selector:
    'Identifier[name=/^(Buffer|NodeJS|SharedArrayBuffer)$/], MetaProperty[meta.name="import"]',
  message: NO_NODE,
};

/** Refuses every form of import from a later layer, from index.ts, which gathers them all, and in the core from Node. */
function boundaries(folder, layer, isCore) {
  const later = LAYERS.slice(LAYERS.indexOf(layer) + 1);
  const above = [...later.map((name) => `${name}[/]`), 'index[.]js$'];
  const upward = {
    regex: `^([.][.]?[/])*[.][.][/](src[/])?(${above.join('|')})`,
    message: `${layer}/ may import only from the layers below it.`,
  };
  const patterns = isCore ? [upward, nodeModules] : [upward];
  const refused = NODE_GLOBALS.map((name) => ({ name, message: NO_NODE }));
  return {
    files: [`${folder}**`],
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-globals': isCore ? ['error', ...refused] : 'off',
      'no-restricted-syntax': [
        'error',
        // The rule for imports does not look at import(), in code or in a type.
        ...patterns.map(({ regex, message }) => ({
          selector: `:matches(ImportExpression, TSImportType)[source.value=/${regex}/]`,
          message,
        })),
        {
          selector: 'ImportExpression > TemplateLiteral.source',
          message: 'Give import() a plain string, so that its layer can be checked.',
        },
        ...(isCore ? [nodeNames] : []),
        // A rule has one list for a file, so this must stand with the imports.
        rawPowers,
      ],
    },
  };
}

export const oneWayImports = [
  ...LAYERS.map((layer) =>
    boundaries(`src/${layer}/`, layer, LAYERS.indexOf(layer) < LAYERS.indexOf('node')),
  ),
  boundaries(NATIVE, 'kernel', false),
];

export default defineConfig(
  { ignores: ['dist/', 'renders/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.{ts,tsx,cts}'], extends: [ts.configs.recommended] },
  {
    files: ['src/**/*.{ts,tsx,cts}'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      'no-restricted-properties': ['error', { object: 'Math', property: 'pow', message: USE_POW }],
      // Pixel loops index typed arrays within bounds that the compiler cannot see.
      '@typescript-eslint/no-non-null-assertion': 'off',
    },
  },
  oneWayImports,
);

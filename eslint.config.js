import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import globals from 'globals';
import ts from 'typescript-eslint';

/** The folders of src/, lowest first. Each may import only from those before it. */
export const LAYERS = [
  'cache',
  'numeric',
  'formula',
  'palette',
  'lettering',
  'sound',
  'kernel',
  'scene',
  'timeline',
  'color',
  'render',
  'output',
  'pipeline',
  'review',
  'preview',
  'library',
  'cli',
];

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

/** Refuses every form of import from a later layer, or from index.ts, which gathers them all. */
export const oneWayImports = LAYERS.map((layer, index) => {
  const above = [...LAYERS.slice(index + 1).map((name) => `${name}[/]`), 'index[.]js$'];
  const regex = `^([.][.]?[/])*[.][.][/](src[/])?(${above.join('|')})`;
  const message = `${layer}/ may import only from the layers below it.`;
  return {
    files: [`src/${layer}/**`],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex, message }] }],
      // That rule does not look at import(), in code or in a type.
      'no-restricted-syntax': [
        'error',
        { selector: `:matches(ImportExpression, TSImportType)[source.value=/${regex}/]`, message },
        {
          selector: 'ImportExpression > TemplateLiteral.source',
          message: 'Give import() a plain string, so that its layer can be checked.',
        },
        // A rule has one list for a file, so this must stand with the imports.
        rawPowers,
      ],
    },
  };
});

export default defineConfig(
  { ignores: ['dist/', 'renders/'] },
  js.configs.recommended,
  { languageOptions: { globals: globals.node } },
  { files: ['**/*.{ts,cts}'], extends: [ts.configs.recommended] },
  {
    files: ['src/**/*.{ts,cts}'],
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

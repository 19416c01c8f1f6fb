import { builtinModules } from 'node:module';
import js from '@eslint/js';
import prettier from 'eslint-config-prettier';
import vue from 'eslint-plugin-vue';
import globals from 'globals';
import typescript from 'typescript-eslint';

const FOLDERS = ['core', 'simulator', 'electron', 'renderer', 'test'];

/** The same for every folder, since a change of extensions makes the service load all files again. */
const TYPED = { projectService: true, extraFileExtensions: ['.vue'] };

/** The one place that says which folder may import which. Later rows refine earlier ones. */
const LAYERS = [
  { folder: 'core', imports: ['core'] },
  { folder: 'simulator', imports: ['simulator', 'core'] },
  { folder: 'renderer', imports: ['renderer', 'core'] },
  { folder: 'electron', imports: ['electron', 'core', 'simulator'], node: true },
  { folder: 'electron/desktop', imports: ['electron', 'core', 'simulator'], node: true, gui: true },
];

function layerRules({ folder, imports, node, gui }) {
  const forbidden = FOLDERS.filter((name) => !imports.includes(name)).join('|');
  const patterns = [
    {
      regex: `^(#|(\\.\\./)+)(${forbidden})/`,
      message: `${folder}/ may import only from: ${imports.join(', ')}.`,
    },
  ];
  if (!node) {
    const regex = `^(node:.*|${builtinModules.join('|')})$`;
    patterns.push({ regex, message: `${folder}/ does not depend on Node.` });
  }
  if (!gui) {
    patterns.push({ regex: '^electron(/|$)', message: 'Only electron/desktop/ imports Electron.' });
  }
  return { files: [`${folder}/**`], rules: { 'no-restricted-imports': ['error', { patterns }] } };
}

export default typescript.config(
  { ignores: ['dist', 'release', 'test-results', 'test/fixtures'] },
  js.configs.recommended,
  typescript.configs.recommended,
  vue.configs['flat/recommended'],
  {
    files: ['{core,simulator,electron}/**/*.ts'],
    extends: [typescript.configs.recommendedTypeCheckedOnly],
    languageOptions: { parserOptions: TYPED },
  },
  {
    files: ['renderer/**'],
    languageOptions: {
      globals: globals.browser,
      parserOptions: { ...TYPED, parser: typescript.parser },
    },
    rules: {
      // Text from a board must stay text.
      'vue/no-v-html': 'error',
      'vue/require-default-prop': 'off',
      // ESLint cannot see the type of an imported component, so the no-unsafe rules are left to vue-tsc.
      '@typescript-eslint/await-thenable': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
    },
  },
  { files: ['*.js', 'build/**', 'test/**'], languageOptions: { globals: globals.node } },
  {
    files: ['test/**', 'vitest.config.*'],
    rules: {
      'no-restricted-syntax': [
        'error',
        { selector: 'Property[key.name="retry"]', message: 'Find why the test is flaky.' },
      ],
    },
  },
  {
    files: ['simulator/**'],
    rules: {
      'no-restricted-globals': ['error', { name: 'Date', message: 'Use the simulated clock.' }],
      'no-restricted-properties': [
        'error',
        { object: 'Math', property: 'random', message: 'Use the seeded generator.' },
      ],
    },
  },
  {
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-unused-vars': ['error', { ignoreRestSiblings: true }],
    },
  },
  LAYERS.map(layerRules),
  prettier,
);

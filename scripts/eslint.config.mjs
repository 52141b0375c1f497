import js from '@eslint/js';
import { defineConfig, globalIgnores } from 'eslint/config';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { noImportCycles } from './lint-cycles.mjs';
import { root } from './toolchain.mjs';

/** The folders of lib, as docs/architecture.md lists them. */
const FOLDERS =
  `v8 messages sax xml front-end input output engine diagnostics dtd-validation reader matching
  shapes writing saxutils schema records objects editing`.split(/\s+/);

export default defineConfig(
  globalIgnores(['.cache', 'build', 'dist', 'prebuilds']),
  { linterOptions: { reportUnusedDisableDirectives: 'error' } },
  js.configs.recommended,
  { files: ['**/*.mjs', '**/*.cjs'], languageOptions: { globals: globals.node } },
  {
    files: ['lib/**/*.ts'],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true, tsconfigRootDir: root } },
    plugins: { local: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: {
      'local/no-import-cycles': 'error',
      curly: ['error', 'multi-line'],
      'no-restricted-syntax': [
        'error',
        {
          selector: 'AssignmentExpression[left.type="MemberExpression"] > :function',
          message:
            'V8 allocates this function in the old generation, where it outlives the parse. Give it a const first.',
        },
      ],
      // The engine's binaries and the tables of entities are no modules with types.
      '@typescript-eslint/no-require-imports': 'off',
      // SAX's handler methods are declared as void, and the reader waits for a promise from one.
      '@typescript-eslint/no-misused-promises': [
        'error',
        { checksVoidReturn: { inheritedMethods: false, properties: false } },
      ],
      // A base class names the parameters that its subclasses get.
      '@typescript-eslint/no-unused-vars': ['error', { args: 'none' }],
      // It reports assertions that the compiler does need.
      '@typescript-eslint/no-unnecessary-type-assertion': 'off',
      '@typescript-eslint/explicit-module-boundary-types': 'error',
    },
  },
  // Imports flow one way: a folder may use only those before it.
  ...FOLDERS.flatMap((folder, index) =>
    [0, 1].map((depth) => ({
      files: [`lib/${folder}/${'*/'.repeat(depth)}*.ts`],
      rules: {
        'no-restricted-imports': /** @type {import('eslint').Linter.RuleEntry} */ ([
          'error',
          {
            patterns: [
              { regex: `^(\\.\\./){${depth + 1}}(?!(${FOLDERS.slice(0, index).join('|')})/)` },
            ],
          },
        ]),
      },
    })),
  ),
  {
    files: ['lib/compat/*/*.ts'],
    rules: {
      'no-restricted-imports': [
        'error',
        {
          patterns: [
            {
              regex:
                '^\\.\\./(?!common/|\\.\\./(v8|messages|sax|xml|front-end|input|engine|reader)/)',
            },
          ],
        },
      ],
    },
  },
);

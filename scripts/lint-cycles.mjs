// An ESLint rule against circles of imports. It also follows imports of types, and deferred ones.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import ts from 'typescript';

/** @type {Map<string, string[]>} */
const known = new Map();

/** @param {string} file */
function importsOf(file) {
  let imports = known.get(file);
  if (!imports) {
    const { importedFiles } = ts.preProcessFile(
      readFileSync(file, 'utf8').replaceAll('import defer ', 'import '),
    );
    const relative = importedFiles.filter(({ fileName }) => fileName.startsWith('.'));
    known.set(
      file,
      (imports = relative.map(({ fileName }) => path.resolve(file, '..', `${fileName}.ts`))),
    );
  }
  return imports;
}

/** @type {import('eslint').Rule.RuleModule} */
export const noImportCycles = {
  create: (context) => ({
    Program(node) {
      // A Map's iterator also visits what is added meanwhile, which makes this a breadth-first search.
      const routes = new Map([[context.filename, [path.basename(context.filename)]]]);
      for (const [file, route] of routes) {
        for (const next of importsOf(file)) {
          if (next === context.filename) {
            return context.report({ node, message: `Circle of imports: ${route.join(' → ')}` });
          }
          if (!routes.has(next)) routes.set(next, [...route, path.basename(next)]);
        }
      }
    },
  }),
};

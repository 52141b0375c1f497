import path from 'node:path';
import ts from 'typescript';
import { withFiles } from './system.mjs';

/** Compiles files strictly, and returns each complaint as "file: message". */
export function complaintsOfTypeScript(files) {
  const at = withFiles(files);
  const program = ts.createProgram(
    Object.keys(files).map((name) => at(name)),
    {
      strict: true,
      types: [],
      lib: ['lib.es5.d.ts'],
    },
  );
  return ts
    .getPreEmitDiagnostics(program)
    .map(
      ({ file, messageText }) =>
        `${path.basename(file.fileName)}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`,
    );
}

// Runs every example. "// → text" is a line of its output, and one that begins with "// name.mjs"
// is a module for the others.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import path from 'node:path';
import * as sax from 'expat-sax';
import ts from 'typescript';
import { examplesIn } from '../support/examples.mjs';
import { describe, expect, test } from 'vitest';
import { root, withFiles } from '../support/system.mjs';

const read = (file) => readFileSync(path.join(root, file), 'utf8').replaceAll('\r\n', '\n');
const toJavaScript = (code) => ts.transpile(code, { target: 'es2022', module: 'es2022' });
const pages = ['.', 'docs'].flatMap((directory) =>
  readdirSync(path.join(root, directory))
    .filter((name) => name.endsWith('.md'))
    .map((name) => path.join(directory, name)),
);

test('the examples are found, whatever the line ends of a checkout', () => {
  const all = pages.map(read).join('\n');
  expect(examplesIn(all).length).toBeGreaterThan(25);
  expect(examplesIn(all.replaceAll('\n', '\r\n'))).toEqual(examplesIn(all));
});

describe.each(pages)('%s', (page) => {
  const blocks = examplesIn(read(page));
  const nameOf = (code) => /^\/\/ (\w+\.mjs)\n/.exec(code)?.[1];
  const modules = Object.fromEntries(
    blocks.filter(nameOf).map((code) => [nameOf(code), toJavaScript(code)]),
  );

  test.each(blocks.filter((code) => !nameOf(code)))('example %#', (code) => {
    const at = withFiles({
      ...modules,
      'example.mjs': toJavaScript(code),
      'sample.xml': read('docs/sample.xml'),
    });
    mkdirSync(at('node_modules'));
    symlinkSync(root, at('node_modules/expat-sax'), 'junction');
    for (const name of ['express', 'fastify']) {
      symlinkSync(path.join(root, 'node_modules', name), at(`node_modules/${name}`), 'junction');
    }
    const output = execFileSync(process.execPath, ['example.mjs'], { cwd: at(), encoding: 'utf8' });
    expect(output.trimEnd().split('\n')).toEqual(code.match(/(?<=\/\/ → ).*/g));
  });

  test('links lead somewhere', () => {
    const isBroken = ([, target, anchor]) => {
      const file = target ? path.join(path.dirname(page), target) : page;
      if (!existsSync(path.join(root, file))) return true;
      const headings = read(file).match(/(?<=^#+ ).*/gm) ?? [];
      return (
        anchor &&
        !headings.some(
          (heading) => heading.toLowerCase().replaceAll('.', '').replaceAll(' ', '-') === anchor,
        )
      );
    };
    const links = [...read(page).matchAll(/\]\(([\w./-]*)(?:#([\w-]+))?\)/g)];
    expect(links.filter(isBroken).map(([link]) => link)).toEqual([]);
  });
});

test('the reference names every export', () => {
  const camelCase = Object.keys(sax).filter((name) => !/_|^default$|\./.test(name));
  const prose = read('docs/api.md').replace(/^```[^]*?^```/gm, '');
  const named = new Set(prose.match(/(?<=`(?:new )?)\w+(?=[`(])/g));
  expect(camelCase.filter((name) => !named.has(name))).toEqual([]);
});

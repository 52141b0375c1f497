import { readFileSync } from 'node:fs';
import { parseObject } from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { run } from '../support/command.mjs';
import { withFiles } from '../support/system.mjs';

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

describe('format', () => {
  const format = (xml, ...flags) =>
    run(['format', ...flags, '-'], xml)
      .stdout.replace(DECLARATION, '')
      .trimEnd();

  test.each([
    '<!DOCTYPE p SYSTEM "x">\n<p t="caf&eacute;"/>',
    `<?xml version='1.1' standalone="yes"?>\n<!DOCTYPE p [\n<!-- c --><!ATTLIST p d CDATA "1">]>\n<p/>`,
    '<!DOCTYPE p [<!ENTITY % e SYSTEM "e">%e;]>\n<p>a&foo;b</p>',
    '<t><!-- c --></t>',
    `<t k = 'a&#10;'>&#233;&apos;></t>`,
  ])('keeps %j', (xml) => {
    expect(format(xml)).toBe(xml);
  });

  test('takes a lone CR for the line end that it is in XML', () => {
    expect(format('<r>\r<a><b/></a>\r</r>')).toBe('<r>\n  <a>\n    <b/>\n  </a>\n</r>');
  });

  test('keeps mixed content in a fragment, and what --keep names', () => {
    expect(format('<b>un</b><i>like</i>ly', '--fragment')).toBe('<b>un</b><i>like</i>ly');
    expect(format('<tr><td><b>x</b><sub>50</sub></td></tr>', '--keep', 'td')).toBe(
      '<tr>\n  <td><b>x</b><sub>50</sub></td>\n</tr>',
    );
  });

  test.each(['<t>&#27;</t>', '<t><!-- a -- b --></t>', '<t n="f("x")"/>'])(
    'makes %j well-formed with --recover, and warns with the place',
    (xml) => {
      const { status, stdout, stderr } = run(['format', '--recover', '-'], xml);
      expect([status, Object.keys(parseObject(stdout))]).toEqual([0, ['t']]);
      expect(stderr).toMatch(/^<stdin>:1:\d+: /);
    },
  );
});

test('xml is the inverse of json, and keeps the digits of numbers', () => {
  const flags = ['--prefix', 'p=urn:a=b', '-'];
  const { stdout } = run(['json', ...flags], '<a xmlns="urn:a=b" k="&lt;"><b>1</b></a>');
  expect(stdout).toBe('{"p:a":{"@k":"<","p:b":"1"}}\n');
  expect(run(['xml', ...flags], stdout).stdout).toBe(
    '<p:a xmlns:p="urn:a=b" k="&lt;"><p:b>1</p:b></p:a>\n',
  );
  expect(run(['xml', '-'], '{"a":1.10}').stdout).toBe('<a>1.10</a>\n');
  expect(run(['xml', '-'], '{"a b":1}')).toMatchObject({ status: 1, stdout: '' });
});

test('xml reads a string with millions of escapes', () => {
  const { stdout } = run(['xml', '-'], `{"a":"${'\\"'.repeat(6e6)}1\\\\"}`);
  expect(stdout === `<a>${'"'.repeat(6e6)}1\\</a>\n`).toBe(true);
});

describe('edit', () => {
  const xml = "<p>\r\n <v k='1'>1</v>\r\n <old/>\r\n</p>";

  test('prints the document, or changes the file', () => {
    const at = withFiles({ 'a.xml': xml });
    const args = ['edit', at('a.xml'), '--set', '/p/v=a=<', '--set', 'v/@k=2', '--remove', 'old'];
    const expected = "<p>\r\n <v k='2'>a=&lt;</v>\r\n</p>";
    expect(run(args).stdout).toBe(expected);
    expect(run([...args, '--in-place'])).toEqual({ status: 0, stdout: '', stderr: '' });
    expect(readFileSync(at('a.xml'), 'utf8')).toBe(expected);
  });

  test('fails, and changes nothing, if a path matches nothing', () => {
    const at = withFiles({ 'a.xml': xml });
    const result = run(['edit', at('a.xml'), '--in-place', '--set', 'v=2', '--remove', 'v/@none']);
    expect(result).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('nothing matches "v/@none"'),
    });
    expect(readFileSync(at('a.xml'), 'utf8')).toBe(xml);
  });

  test.each([[['-']], [['-', '--set', 'v']], [['-', '--remove', 'v', '--in-place']]])(
    'refuses %j',
    (args) => {
      expect(run(['edit', ...args]).status).toBe(2);
    },
  );
});

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { cli, run } from '../support/command.mjs';
import { bytes } from '../support/events.mjs';
import { root, withFiles } from '../support/system.mjs';

const linesOf = ({ stdout }) =>
  stdout
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line));

test('check is silent on good files, and points at the error in each bad one', () => {
  const at = withFiles({
    'good.xml': '<a/>',
    'bad.xml': '<a>\n\t日本 <b></a>',
    'good.gz': gzipSync('<a/>'),
  });
  expect(run(['check', 'good.xml', 'good.gz'], '', at())).toEqual({
    status: 0,
    stdout: '',
    stderr: '',
  });
  const { status, stderr } = run(['check', 'bad.xml', 'missing.xml', 'good.xml'], '', at());
  expect(status).toBe(1);
  expect(stderr.split('\n')).toEqual([
    'bad.xml:2:9: mismatched tag: found </a> while <b> is still open; --recover would read it',
    '   日本 <b></a>',
    '             ^',
    'missing.xml: no such file or directory',
    '',
  ]);
});

test('a cut gzip file is an error', () => {
  expect(run(['check', '-'], gzipSync('<a/>').subarray(0, -4))).toMatchObject({
    status: 1,
    stderr: '<stdin>: unexpected end of file\n',
  });
});

test('events prints JSON Lines, up to an error', () => {
  const result = run(['events', '-', '--namespaces'], '<a xmlns="u" k="v">x</b>');
  expect(result.status).toBe(1);
  expect(linesOf(result).slice(1)).toEqual([
    { event: 'startPrefixMapping', prefix: null, uri: 'u', line: 1, column: 0 },
    {
      event: 'startElementNS',
      name: ['u', 'a'],
      qname: 'a',
      attributes: { k: 'v' },
      line: 1,
      column: 0,
    },
    { event: 'characters', text: 'x', line: 1, column: 19 },
  ]);
});

test('records prints subtrees, however deep', () => {
  expect(linesOf(run(['records', '-', '/r/a'], '<r><a k="v">x<b/><b/></a><a/></r>'))).toMatchObject(
    [
      { name: 'a', attributes: { k: 'v' }, text: 'x', children: [{ name: 'b' }, { name: 'b' }] },
      { name: 'a', children: [] },
    ],
  );
  expect(
    linesOf(run(['records', '-', 'a'], '<a>'.repeat(9999) + '</a>'.repeat(9999))),
  ).toHaveLength(1);
});

test('stats counts', () => {
  const { stdout } = run(['stats', '-'], '<r><a k="1" l="2">é😀</a><a/><!----></r>');
  expect(stdout.replace(/\s+/g, ' ')).toBe(
    'bytes: 43 elements: 3 attributes: 2 characters: 2 comments: 1 instructions: 0 depth: 2 commonest: 2 a 1 r ',
  );
});

test.each([
  [bytes('<a>', 0xe9, '</a>'), '--encoding', 'latin1'],
  ['<a>&nbsp;</a>', '--entities', 'html'],
  ['<a/><b/>', '--fragment'],
  ['<a/><?xml version="1.0"?><b/>', '--multiple-documents'],
  ['<?xml version="1.1"?><a>&#1;</a>', '--xml11'],
  ['<a>&</a>', '--recover'],
])('the error in %j names the flag %s, which cures it', (input, ...flag) => {
  expect(run(['check', '-'], input).stderr).toContain(flag[0]);
  expect(run(['check', '-', ...flag], input).status).toBe(0);
});

test('--valid lists every violation', () => {
  const { status, stderr } = run(
    ['check', '--valid', '-'],
    '<!DOCTYPE r [<!ELEMENT r ANY>]><r><a/><b/></r>',
  );
  expect([status, stderr.match(/not valid/g).length]).toEqual([1, 2]);
});

test("a document's control characters never reach the terminal", () => {
  const { stdout, stderr } = run(['events', '-'], '<a>\u009B\u202E</a>\x1B[2J');
  expect(stdout + stderr).not.toMatch(/(?!\n)[\p{Cc}\u202E]/u);
  expect(linesOf({ stdout })[2].text).toBe('\u009B\u202E');
});

test('help, the version, and a wrong command line', () => {
  expect(run(['--help'])).toMatchObject({ status: 0, stdout: expect.stringMatching(/^Usage/) });
  expect(run(['--version']).stdout.trim()).toBe(
    JSON.parse(readFileSync(`${root}/package.json`)).version,
  );
  for (const args of [
    [],
    ['frob', 'x'],
    ['check'],
    ['events', 'a', 'b'],
    ['check', '--frob', 'x'],
    ['records', '-', 'a['],
  ]) {
    expect(run(args)).toMatchObject({
      status: 2,
      stdout: '',
      stderr: expect.stringContaining('--help'),
    });
  }
});

test('ends quietly on a closed pipe', async () => {
  const at = withFiles({ 'big.xml': `<r>${'<a/>'.repeat(500_000)}</r>` });
  const child = spawn(process.execPath, [cli, 'events', at('big.xml')]);
  child.stdout.once('data', () => child.stdout.destroy());
  const [complaints, [status]] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
  expect([complaints, status]).toEqual([[], 0]);
});

test('shows progress on a terminal while the input lasts, and clears it', async () => {
  const at = withFiles({ 'terminal.cjs': 'process.stderr.isTTY = true;' });
  const child = spawn(process.execPath, ['--require', at('terminal.cjs'), cli, 'check', '-']);
  let shown = '';
  child.stdin.write('<r>');
  const trickle = setInterval(() => child.stdin.write('<a/>'), 20);
  await once(
    child.stderr.on('data', (text) => (shown += text)),
    'data',
  );
  clearInterval(trickle);
  child.stdin.end('</r>');
  await once(child, 'close');
  expect(shown).toContain('<stdin>: 0.0 MB');
  expect(shown.endsWith('\r\x1B[K')).toBe(true);
});

test('json prints the document in either shape, however deep it is', () => {
  const xml = '<a k="v">x<b/></a>';
  expect(linesOf(run(['json', '-'], xml))).toEqual([{ a: { '@k': 'v', b: '', '#text': 'x' } }]);
  expect(linesOf(run(['json', '--shape', 'tree', '-'], xml))[0].children[0]).toBe('x');
  const deep = `${'<a>'.repeat(20_000)}${'</a>'.repeat(20_000)}`;
  expect(run(['json', '-'], deep).stderr).toContain('--limit depth=N');
  expect(run(['json', '--limit', 'depth=20000', '-'], deep).stdout).toBe(
    `${'{"a":'.repeat(20_000)}""${'}'.repeat(20_000)}\n`,
  );
});

test('records takes several paths and a shape, and says when none matches', () => {
  const xml = '<r><a>1</a><b>2</b><c/></r>';
  expect(linesOf(run(['records', '--shape=compact', '-', 'a', 'b'], xml))).toEqual(['1', '2']);
  expect(run(['records', '-', '/a'], xml)).toEqual({
    status: 0,
    stdout: '',
    stderr: '<stdin>: no element matches "/a"\n',
  });
});

test('format indents, and leaves text and mixed content as they are', () => {
  expect(run(['format', '-'], '<r><!--c--><a> x </a><p>a<b>x</b></p><e></e></r>').stdout).toBe(
    '<?xml version="1.0" encoding="UTF-8"?>\n' +
      '<r>\n  <!--c-->\n  <a> x </a>\n  <p>a<b>x</b></p>\n  <e/>\n</r>\n',
  );
});

test('--dtd validates against a DTD of your own', () => {
  const at = withFiles({ 'r.dtd': '<!ELEMENT r EMPTY>' });
  const check = (xml) => run(['check', '--valid', '--dtd', 'r.dtd', '-'], xml, at());
  expect(check('<!DOCTYPE r SYSTEM "other.dtd"><r/>').status).toBe(0);
  expect(check('<r>x</r>').stderr).toContain('expected it to be EMPTY');
});

test.each([
  ['check --namespace f', 'unknown option "--namespace"; did you mean --namespaces?'],
  ['check f --encoding', '--encoding needs a value'],
  ['check --valid=1 f', '--valid takes no value'],
  ['check --limit depth f', '--limit takes NAME=N, such as depth=50000, not "depth"'],
  ['json --shape element f', 'json takes --shape compact or tree'],
])('"%s" gets a plain message', (line, message) => {
  const stderr = `expat-sax: ${message}\nTry "expat-sax --help".\n`;
  expect(run(line.split(' '))).toEqual({ status: 2, stdout: '', stderr });
});

test('bytes after the gzip data are named as the cause', () => {
  const { status, stderr } = run(['check', '-'], bytes(gzipSync('<a/>'), 'junk'));
  expect([status, stderr]).toEqual([1, expect.stringContaining('followed by other bytes')]);
});

test('types reads standard input, and a compressed schema', () => {
  const schema = '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"/></schema>';
  const cwd = withFiles({ 's.xsd': schema, 's.xsd.gz': gzipSync(schema) })();
  const expected = run(['types', 's.xsd'], '', cwd);
  expect(expected.stdout).toContain('Document');
  expect(run(['types', '-'], schema, cwd)).toEqual(expected);
  expect(run(['types', 's.xsd.gz'], '', cwd)).toEqual(expected);
});

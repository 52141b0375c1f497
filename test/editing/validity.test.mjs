// An edit leaves a document that a namespace parser reads, and on request a valid one.
import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { edit, editString } from 'expat-sax';
import { describe, expect, test } from 'vitest';
import { run } from '../support/command.mjs';
import { rootWith, schemaOf, xsd } from '../support/schemas.mjs';
import { isPosix, withFiles } from '../support/system.mjs';

const namespaces = true;

describe.each([
  ['a whole element', (change) => change],
  ['a start tag', (change) => ({ startTag: change })],
])('with namespaces, a rule for %s', (_, rule) => {
  const edited = (xml, change) => editString(xml, { '/r': rule(change) }, { namespaces });

  test('cannot give an element the prefix xmlns', () => {
    expect(() => edited('<r/>', (r) => (r.name = 'xmlns:a'))).toThrow('is not a name');
  });

  test('cannot make two attributes the same', () => {
    const xml = '<r xmlns:p="u" xmlns:q="v"><a p:k="1" q:k="2"/></r>';
    expect(() => edited(xml, (r) => r.setAttribute('xmlns:p', 'v'))).toThrow('the same attribute');
    expect(edited(xml, (r) => r.setAttribute('xmlns:p', 'w'))).toBe(xml.replace('"u"', '"w"'));
  });

  test.each([
    ['<r xmlns:p="u"><a/></r>', '<r><a/></r>'],
    ['<r xmlns:p="u"><p:a xmlns:p="v"/></r>', '<r><p:a xmlns:p="v"/></r>'],
    ['<r/>', '<r/>'],
  ])('removes the unused declaration of %s', (xml, result) => {
    expect(edited(xml, (r) => r.removeAttribute('xmlns:p'))).toBe(result);
  });

  test.each([
    ['<r xmlns:p="u" p:k="1"/>', 'xmlns:p'],
    ['<r xmlns:p="u"><b><p:a/></b></r>', 'xmlns:p'],
    [
      '<r xmlns:p="u"><a xmlns:x="http://www.w3.org/2001/XMLSchema-instance" x:type="p:T"/></r>',
      'xmlns:p',
    ],
    ['<r xmlns="u"/>', 'xmlns'],
  ])('keeps the declaration that %s uses', (xml, key) => {
    expect(() => edited(xml, (r) => r.removeAttribute(key))).toThrow('is in use');
  });
});

test("a schema's default gives way to added text", () => {
  const schema = schemaOf('<element name="a" type="xs:int" default="5"/>');
  const texts = [];
  const a = (element) => (texts.push(element.text), element.append('1'), texts.push(element.text));
  expect([editString('<a/>', { a }, { schema }), texts]).toEqual(['<a>1</a>', ['5', '1']]);
});

test('find() goes on after a removal, and begins anew after any other change', () => {
  const seen = [];
  const r = (root) => {
    for (let a; (a = root.find('a[@k]')); a.remove()) {
      seen.push(a.getAttribute('k'));
      if (seen.length === 2) root.find('/b/a').setAttribute('k', 'late');
    }
  };
  editString('<r><b><a/></b><a k="1"><a k="inside"/></a><a k="2"/><a k="3"/></r>', { '/r': r });
  expect(seen).toEqual(['1', '2', 'late', '3']);
  const again = (root) => {
    const early = root.find('a');
    root.find('a[@k]').remove();
    early.setAttribute('k', 'now');
    seen.push(root.find('a[@k]').getAttribute('k'));
  };
  editString('<r><a/><a k="1"/><a k="2"/></r>', { '/r': again });
  expect(seen.at(-1)).toBe('now');
});

describe('validateResult', () => {
  const source = rootWith('<sequence><element name="n" type="xs:int"/></sequence>');
  const xml = '<r><n>1</n></r>';

  test('refuses a result that is not valid, and leaves the file', async () => {
    const at = withFiles({ 'a.xml': xml });
    const options = { schema: schemaOf(source), validateResult: true };
    await expect(
      edit(at('a.xml'), at('a.xml'), { n: (n) => n.remove() }, options),
    ).rejects.toMatchObject({ code: 'INVALID', path: '/r' });
    expect(readFileSync(at('a.xml'), 'utf8')).toBe(xml);
    expect(editString(xml, { n: (n) => (n.text = '2') }, options)).toBe('<r><n>2</n></r>');
    const withDtd = `<!DOCTYPE r [<!ELEMENT r (n)><!ELEMENT n ANY>]>${xml}`;
    expect(() =>
      editString(withDtd, { n: (n) => n.remove() }, { validation: true, validateResult: true }),
    ).toThrow('would not be valid');
    expect(() => editString(xml, {}, { validateResult: true })).toThrow(TypeError);
  });

  test('is a flag of the command', () => {
    const at = withFiles({ 'a.xml': xml, 's.xsd': xsd(source) });
    const args = ['edit', '--schema', 's.xsd', '--set', 'n=x', '--in-place', 'a.xml'];
    expect(run([...args, '--validate-result'], '', at())).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('at /r/n'),
    });
    expect(readFileSync(at('a.xml'), 'utf8')).toBe(xml);
    expect(run(args, '', at()).status).toBe(0);
  });
});

describe.runIf(isPosix)('the output', () => {
  test('of --in-place is the file that was read, also if its name begins with "file:"', () => {
    const target = withFiles({ 'a.xml': '<other/>' })('a.xml');
    const at = withFiles({ [`file:${target}`]: '<a>1</a>' });
    expect(run(['edit', '--set', 'a=2', '--in-place', `file:${target}`], '', at()).status).toBe(0);
    expect([target, at(`file:${target}`)].map((file) => readFileSync(file, 'utf8'))).toEqual([
      '<other/>',
      '<a>2</a>',
    ]);
  });

  test('cannot be a directory that does not exist', async () => {
    const at = withFiles();
    await expect(edit(['<a/>'], `${at('new')}/`, {})).rejects.toMatchObject({
      code: expect.stringMatching(/EISDIR|ENOENT/),
    });
    expect(existsSync(at('new'))).toBe(false);
  });

  test.for([
    ['the file', (at) => ['-m', 'u:12345:rw', at('a.xml')], 0o600],
    ['its folder', (at) => ['-d', '-m', 'u:12345:rw', at()], 0o660],
  ])('lets nobody in through an ACL of %s', async ([, acl, mode], { skip }) => {
    const at = withFiles({ 'a.xml': '<a>1</a>' });
    chmodSync(at('a.xml'), mode);
    skip(
      spawnSync('setfacl', acl(at)).status !== 0,
      'this needs setfacl, and a file system with ACLs',
    );
    const list = () => execFileSync('getfacl', ['-cnp', at('a.xml')], { encoding: 'utf8' });
    const before = list();
    await edit(at('a.xml'), at('a.xml'), { a: (a) => (a.text = '2') });
    expect([readFileSync(at('a.xml'), 'utf8'), list()]).toEqual(['<a>2</a>', before]);
  });
});

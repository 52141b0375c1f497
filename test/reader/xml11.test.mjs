import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cutEvery, errorOf, eventsOf, textOf, traceOf } from '../support/events.mjs';
import { decidableTests, judge } from '../support/w3c.mjs';

const ON = { xml11: true };
const V11 = '<?xml version="1.1"?>';

test('NEL and LS end lines, and places stay those of the input', () => {
  const xml = `${V11}<a\x85k="1\u20282">x\r\x85y\r\u2028\nz<b/></a>`;
  const trace = traceOf(xml, ON);
  expect(trace.slice(1, 4)).toEqual([
    ['startElement', 'a', [['k', '1 2']], '1:21@21'],
    ['characters', 'x\ny\n\n\nz', '3:3@35'],
    ['startElement', 'b', [], `7:1@${Buffer.from(xml).indexOf('<b')}`],
  ]);
  expect(traceOf(cutEvery(xml), ON)).toEqual(trace);
});

test('controls may be referred to, and most must be', () => {
  expect(textOf(`${V11}<!DOCTYPE a [<!ENTITY e "&#2;">]><a>&#1;&e;&#x7F;</a>`, ON)).toBe(
    '\x01\x02\x7F',
  );
  expect(errorOf(`${V11}<a>&#0;</a>`, ON).code).toBe('BAD_CHAR_REF');
  expect(errorOf(`${V11}<a>x\x80</a>`, ON).message).toMatch(/1:25: .*U\+0080 only as a reference/);
  const mended = traceOf(`${V11}<a>x\x80&#1;</a>`, { ...ON, recover: true }).slice(2, 4);
  expect(mended.map((event) => event.slice(0, 2))).toEqual([
    ['warning', 'INVALID_TOKEN'],
    ['characters', 'x\x80\x01'],
  ]);
});

test('a prefix may be undeclared', () => {
  const options = { ...ON, namespaces: true };
  expect(eventsOf(`${V11}<a xmlns:p="u"><b xmlns:p=""/><p:c/></a>`, options)).toContainEqual([
    'startPrefixMapping',
    'p',
    null,
  ]);
  expect(errorOf(`${V11}<a xmlns:p="u"><b xmlns:p=""><p:c/></b></a>`, options).code).toBe(
    'UNBOUND_PREFIX',
  );
});

test('only a document that declares 1.1 gets its rules', () => {
  expect(textOf('<a>\x85\x80</a>', ON)).toBe('\x85\x80');
  expect(textOf(`${V11}<a>\x85\x80</a>`)).toBe('\x85\x80');
  expect(
    textOf(`${V11}<a>\x85</a><a>\x85</a>${V11}<a>\x85</a>`, { ...ON, multipleDocuments: true }),
  ).toBe('\n|\x85|\n');
});

test.each(['<a>&#27;</a>', '<a xmlns:p=""/>', '<a\x85/>'])(
  'without the option, the error in %j names it',
  (body) => {
    expect(errorOf(V11 + body, { namespaces: true }).message).toContain('`xml11`');
    expect(errorOf(body, { namespaces: true }).message).not.toContain('xml11');
    expect(eventsOf(V11 + body, { ...ON, namespaces: true }).length).toBeGreaterThan(1);
  },
);

test.each([false, true])("the W3C suite's tests for 1.1 (byte by byte: %s)", (byteByByte) => {
  const tests = decidableTests('1.1');
  const wrong = tests.filter((entry) => {
    const { verdict, output } = judge(entry, { byteByByte, xml11: true });
    const expected = entry.output && readFileSync(entry.output, 'utf8').replace(V11, '');
    return (
      (verdict === 'not-wf') !== (entry.type === 'not-wf') || (entry.output && output !== expected)
    );
  });
  expect(tests).toHaveLength(266);
  expect(wrong.map(({ id }) => id)).toEqual([]);
});

test('the option changes no result for 1.0', () => {
  const differing = decidableTests().filter((entry) => {
    const [plain, given] = [false, true].map((xml11) => judge(entry, { xml11 }));
    return plain.verdict !== given.verdict || plain.output !== given.output;
  });
  expect(differing).toEqual([]);
});

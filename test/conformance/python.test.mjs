import fc from 'fast-check';
import { expect, test } from 'vitest';
import { documents, SEED } from '../support/documents.mjs';
import { ourTrace, pythonTraces } from '../support/python.mjs';
import { withFiles } from '../support/system.mjs';

function compare(xmls) {
  const at = withFiles({ ...xmls });
  const jobs = xmls.flatMap((_, i) => [false, true].map((namespaces) => [at(`${i}`), namespaces]));
  const expected = pythonTraces(jobs);
  expect(expected).toHaveLength(jobs.length);
  jobs.forEach((job, i) =>
    expect(JSON.parse(ourTrace(job)), xmls[i >> 1]).toEqual(JSON.parse(expected[i])),
  );
}

test("events, attributes and the positions of start tags are those of Python's xml.sax", () => {
  compare(fc.sample(documents(), { seed: SEED, numRuns: 400 }));
});

test('so are the texts and positions of errors', () => {
  compare([
    '<a><b></a>',
    '<a>\n  <b x="1" x="2"/></a>',
    '<a><b/>\r\né<b y=1/></a>',
    '<a>&nope;</a>',
    '<a>x]]></a>',
    '<a/><b/>',
    '<a><p:b/></a>',
    '<a><a/><a:b:c/></a>',
    '<a xmlns:p="u" xmlns:q="u"><b p:k="1"/><b q:k="1"/><b p:k="1" q:k="2"/></a>',
    '<a><!-- -- --></a>',
    '<a>&#0;</a>',
    '\n<?xml version="1.0"?><a/>',
    '<a>😀<b',
    '<a><![CDATA[x',
  ]);
});

// The fuzzer's first inputs, in the form that harness.cc describes, and its dictionary.
import fc from 'fast-check';
import { damagedDocuments, documents, SEED } from '../../test/support/documents.mjs';

const READS_ENTITIES = 4;
const RECOVERS = 32;

const WITH_ENTITIES = [
  '<!DOCTYPE a [<!ENTITY e SYSTEM "e">]><a><b k="1">&e;</b>&e;</a>\x01<?xml encoding="UTF-8"?><b k="2">x</b>',
  '<!DOCTYPE a SYSTEM "d"><a k="&t;">&t;&u;</a>\x01<!ENTITY t "x"><![INCLUDE[<!ELEMENT a (b|c)*>]]><![IGNORE[ ]]>',
  '<!DOCTYPE a [<!ENTITY % p PUBLIC "p" "s">%p;]><a/>\x01<!ENTITY % i "CDATA"><!ATTLIST a k %i; #FIXED "v">',
  '<?xml version="1.0" standalone="yes"?><!DOCTYPE a [<!NOTATION n SYSTEM "n"><!ENTITY u SYSTEM "u" NDATA n>]><a/>',
  '<?xml version="1.1"?><a xmlns:p="u"><b xmlns:p="">&#1;</b></a> <!DOCTYPE a PUBLIC "p" "s"><a>&h;</a>',
  '<a><b k="&x;">&x;&y;</b><b>&z;</b></a>',
];

export const DICTIONARY = [
  ...['<a>', '</a>', '<a/>', ' a="', "'", ' xmlns="', ' xmlns:p="', 'p:', 'xml:', '<?xml ', '?>'],
  ...['<!--', '-->', '<![CDATA[', ']]>', '&amp;', '&#x', '&x;', '%p;', '\r\n', '\x01', 'é', '😀'],
  ...['<!DOCTYPE a [', '<!ENTITY ', '<!ATTLIST a ', '<!ELEMENT ', ' SYSTEM "', '#PCDATA', ' ID '],
];

export function seeds() {
  const generated = fc.sample(documents(), { seed: SEED, numRuns: 300 });
  const damaged = fc.sample(damagedDocuments(), { seed: SEED, numRuns: 100 });
  return [
    ...generated.map((xml, i) => ({ switches: i % 256, xml })),
    ...damaged.map((xml, i) => ({ switches: RECOVERS | (i % 256), xml })),
    ...WITH_ENTITIES.flatMap((xml) =>
      [0, 1, 16, RECOVERS, 64, 128].map((more) => ({ switches: READS_ENTITIES | more, xml })),
    ),
  ].map(({ switches, xml }, i) =>
    Buffer.concat([Buffer.of(switches, i % 3 && i), Buffer.from(xml)]),
  );
}

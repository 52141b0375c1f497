// Small dumps whose records are known by their bytes, and a log of what reading one gives.
import { records } from 'expat-sax';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { SEED } from './documents.mjs';

export const holds = (numRuns, ...args) =>
  fc.assert(fc.asyncProperty(...args), { seed: SEED, numRuns });

const CONTENTS = [
  (n) => `<t>text ${n}</t><u k="v"/>`,
  (n) => `\n  <t a='1' b="日本">日本 &amp; ${n}</t>\n  <u><w>&#233;</w></u>\n`,
  (n) => `<t><![CDATA[<rec id="no"> ${n}]]></t>`,
  (n) => `<!-- <rec> ${n} --><t>x</t><?pi <rec>?>`,
  (n) => `<t>outer</t><rec id="in${n}"><t>inner</t></rec>`,
];
const declaration = (encoding, version = '1.0') =>
  `<?xml version="${version}" encoding="${encoding}"?>\n`;
const DTD = '<!DOCTYPE dump [<!ENTITY e "<i>entity</i>"><!ATTLIST rec d CDATA "default">]>\n';

export const DIALECTS = {
  plain: { prolog: '' },
  bom: { prolog: '\uFEFF' },
  crlf: { prolog: declaration('UTF-8'), lineEnd: '\r\n' },
  dtd: { prolog: DTD, more: '&e;' },
  namespaces: {
    prolog: '',
    root: ' xmlns="urn:d" xmlns:p="urn:p"',
    more: '<p:q p:k="1"/>',
    options: { namespaces: true },
  },
  utf16: { prolog: `\uFEFF${declaration('UTF-16')}`, encoding: 'utf16le' },
  shiftJis: { prolog: declaration('Shift_JIS'), encoding: 'shift_jis' },
  xml11: { prolog: declaration('UTF-8', '1.1'), more: '\x85&#1;', options: { xml11: true } },
};

export const dumps = (contents = [0, 1, 2, 3, 4]) =>
  fc.record({
    dialect: fc.constantFrom(...Object.keys(DIALECTS)),
    contents: fc.array(fc.constantFrom(...contents), { minLength: 3, maxLength: 8 }),
    groupSize: fc.constantFrom(0, 2, 3),
    separator: fc.constantFrom('', '\n', '\n  '),
  });

/** `change(text, index)` may damage a record. In its result, U+E000 stands for bytes that are no character. */
export function build({ dialect, contents, groupSize, separator }, change = (text) => text) {
  const {
    prolog,
    root = '',
    more = '',
    encoding = 'utf8',
    lineEnd = '\n',
    options = {},
  } = DIALECTS[dialect];
  const badBytes = Buffer.from(
    { utf8: [0xff], utf16le: [0x00, 0xdc], shift_jis: [0xff] }[encoding],
  );
  const parts = [];
  const spans = [];
  let length = 0;
  const add = (text) => {
    for (const piece of text.replaceAll('\n', lineEnd).split(/(\uE000)/)) {
      parts.push(piece === '\uE000' ? badBytes : iconv.encode(piece, encoding));
      length += parts.at(-1).length;
    }
  };
  add(`${prolog}<dump${root}>`);
  contents.forEach((content, i) => {
    if (groupSize && i % groupSize === 0) add(`${i ? '</group>' : ''}${separator}<group n="${i}">`);
    add(separator);
    const start = length;
    add(change(`<rec id="${i}">${CONTENTS[content](i)}${more}</rec>`, i));
    spans.push({ start, end: length });
  });
  add(`${separator}${groupSize ? '</group>' : ''}</dump>\n`);
  return { bytes: Buffer.concat(parts), spans, options };
}

/** Lists the records with their details, the bad ones and a fatal error, in the order in which they come. */
export async function logOf(source, paths, options, { onBad = false, checkpoints = [] } = {}) {
  const log = [];
  const placeOf = (error) => `${error.code} ${error.getLineNumber()}:${error.getColumnNumber()}`;
  const onBadRecord = onBad
    ? ({ error, ...bad }) => void log.push({ bad: placeOf(error), ...bad })
    : null;
  const errorHandler = { warning() {} };
  try {
    for await (const record of records(source, paths, {
      details: true,
      errorHandler,
      onBadRecord,
      ...options,
    })) {
      const { start, end, problems } = record;
      log.push(
        start === undefined
          ? { value: record }
          : { ...record, start, end, problems: problems.map(placeOf) },
      );
      if (record.checkpoint)
        checkpoints[log.length] = JSON.parse(JSON.stringify(record.checkpoint()));
    }
  } catch (error) {
    if (!error.getLineNumber) throw error;
    log.push({ fatal: placeOf(error) });
  }
  return log;
}

/** Each makes a record malformed. */
export const DAMAGES = {
  lostEndTag: (text) => text.replace(/<\/rec>$/, ''),
  lostInnerEndTag: (text) => text.replace('</t>', ''),
  misspelledEndTag: (text) => text.replace(/<\/rec>$/, '</rek>'),
  strayEndTag: (text) => text.replace('</t>', '</t></x>'),
  brokenQuote: (text) => text.replace(/id="(\d+)"/, 'id="$1'),
  extraQuote: (text) => text.replace(/id="(\d+)"/, 'id="$1" disk"'),
  openInnerQuote: (text) => text.replace('<t', '<t z="'),
  twiceAttribute: (text) => text.replace(' id=', ' id="x" id='),
  openComment: (text) => text.replace('</t>', '</t><!-- '),
  openCdata: (text) => text.replace('</t>', '</t><![CDATA[ '),
  openInstruction: (text) => text.replace('</t>', '</t><?open '),
  badBytes: (text) => text.replace('</t>', '\uE000</t>'),
  control: (text) => text.replace('</t>', '\x02</t>'),
  ampersand: (text) => text.replace('</t>', ' & </t>'),
  unknownEntity: (text) => text.replace('</t>', '&nope;</t>'),
  lessThan: (text) => text.replace('</t>', ' < </t>'),
  cutShort: (text) => text.slice(0, text.indexOf('</t>') + 2),
};

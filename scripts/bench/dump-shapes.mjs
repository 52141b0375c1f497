// Generated dumps in the shapes of four public ones, each with the fields that are picked from it.
import { closeSync, existsSync, openSync, writeSync } from 'node:fs';
import path from 'node:path';
import { cacheDirectory } from '../toolchain.mjs';

let seed = 1;
/** @param {number} bound */
const below = (bound) => ((seed = (Math.imul(seed, 1103515245) + 12345) >>> 0) >>> 8) % bound;
const WORDS = Array.from(
  { length: 5000 },
  (_, i) =>
    Array.from({ length: 2 + below(8) }, () => 'etaoinshrdlucm'[below(14)]).join('') +
    (i % 200 ? '' : 'é'),
);
/** @param {number} count */
const words = (count) =>
  Array.from({ length: count }, () => WORDS[below(1 + below(WORDS.length))]).join(' ');
/** @type {(count: number, make: () => string) => string} */
const times = (count, make) => Array.from({ length: count }, make).join('');
const stamp = () =>
  `20${10 + below(15)}-0${1 + below(9)}-1${below(10)}T0${below(10)}:${10 + below(50)}:00Z`;

/** @typedef {{ record: string, fields: Record<string, string | [string]>, make?: (id: number) => string }} Dump */

/** @type {Record<string, Dump>} */
export const DUMPS = {
  wikipedia: {
    record: 'page',
    fields: {
      id: 'id',
      title: 'title',
      time: 'revision/timestamp',
      user: 'revision/contributor/username',
    },
    make: (id) => `  <page>
    <title>${words(3)}</title>
    <ns>0</ns>
    <id>${id}</id>
    <revision>
      <id>${below(1e7)}</id>
      <timestamp>${stamp()}</timestamp>
      <contributor>
        <username>${words(1)}</username>
        <id>${below(1e6)}</id>
      </contributor>
      <comment>${words(6)}</comment>
      <model>wikitext</model>
      <text xml:space="preserve">${times(1 + below(1 + below(40)), () => `${words(30)} [[${words(2)}]]&lt;ref name=&quot;${words(1)}&quot;/&gt; ${words(20)}\n`)}</text>
    </revision>
  </page>\n`,
  },
  openstreetmap: {
    record: 'node',
    fields: { id: '@id', lat: '@lat', lon: '@lon', keys: ['tag/@k'] },
    make(id) {
      const tags = times(
        below(3) ? 0 : 1 + below(6),
        () => `    <tag k="${words(1)}" v="${words(2)}"/>\n`,
      );
      return `  <node id="${id}" lat="51.${below(1e7)}" lon="7.${below(1e7)}" version="${below(9)}" timestamp="${stamp()}" changeset="${below(1e7)}" uid="${below(1e6)}" user="${words(1)}"${tags ? `>\n${tags}  </node>` : '/>'}\n`;
    },
  },
  stackexchange: {
    record: 'row',
    fields: { id: '@Id', score: '@Score', owner: '@OwnerUserId', title: '@Title' },
    make: (id) =>
      `  <row Id="${id}" PostTypeId="1" CreationDate="${stamp()}" Score="${below(99)}" ViewCount="${below(9999)}" Body="${times(1 + below(6), () => `&lt;p&gt;${words(25)}&lt;/p&gt;&#xA;`)}" OwnerUserId="${below(1e6)}" LastActivityDate="${stamp()}"${below(2) ? ` Title="${words(8)}"` : ''} AnswerCount="${below(5)}" CommentCount="${below(5)}" ContentLicense="CC BY-SA 4.0" />\n`,
  },
  pubmed: {
    record: 'PubmedArticle',
    fields: {
      id: 'MedlineCitation/PMID',
      title: 'MedlineCitation/Article/ArticleTitle',
      year: 'MedlineCitation/Article/Journal/JournalIssue/PubDate/Year',
      authors: ['MedlineCitation/Article/AuthorList/Author/LastName'],
    },
    make: (id) => `<PubmedArticle>
  <MedlineCitation Status="MEDLINE" Owner="NLM">
    <PMID Version="1">${id}</PMID>
    <Article PubModel="Print">
      <Journal>
        <JournalIssue CitedMedium="Print">
          <Volume>${below(99)}</Volume>
          <PubDate><Year>${1980 + below(45)}</Year><Month>Jun</Month></PubDate>
        </JournalIssue>
        <Title>${words(4)}</Title>
      </Journal>
      <ArticleTitle>${words(6)} <i>${words(2)}</i> m<sup>2</sup> ${words(3)}</ArticleTitle>
      <Abstract><AbstractText>${times(3, () => `${words(40)} CO<sub>2</sub> `)}</AbstractText></Abstract>
      <AuthorList CompleteYN="Y">${times(1 + below(8), () => `\n        <Author ValidYN="Y">\n          <LastName>${words(1)}</LastName>\n          <ForeName>${words(1)}</ForeName>\n          <Initials>A</Initials>\n        </Author>`)}
      </AuthorList>
    </Article>
    <MeshHeadingList>${times(below(15), () => `\n      <MeshHeading>\n        <DescriptorName UI="D${below(1e6)}" MajorTopicYN="N">${words(2)}</DescriptorName>\n      </MeshHeading>`)}
    </MeshHeadingList>
  </MedlineCitation>
</PubmedArticle>\n`,
  },
  'gl.xml': {
    record: 'command',
    fields: { name: 'proto/name', alias: 'alias/@name', parameters: ['param/name'] },
  },
  'Gio-2.0.gir': {
    record: 'method',
    fields: { name: '@name', since: '@version', returns: 'return-value/type/@name' },
  },
  'freedesktop.org.xml': {
    record: 'mime-type',
    fields: { type: '@type', comment: 'comment', globs: ['glob/@pattern'] },
  },
  'iso_639-3.xml': {
    record: 'iso_639_3_entry',
    fields: { id: '@id', scope: '@scope', name: '@name' },
  },
  'nes96.xml': {
    record: 'var',
    fields: { name: '@name', label: 'labl', values: ['catgry/catValu'] },
  },
};

/**
 * Returns the path of a dump of about so many megabytes. Its records repeat after the first twenty.
 * @type {(name: string, megabytes: number) => string}
 */
export function dumpFile(name, megabytes) {
  const file = path.join(cacheDirectory, 'documents', `${name}-${megabytes}MB.xml`);
  if (existsSync(file)) return file;
  seed = 1;
  let text = '';
  for (let id = 0; text.length < Math.min(megabytes, 20) * 1e6; id++)
    text += DUMPS[name].make?.(id);
  const [descriptor, block] = [openSync(file, 'w'), Buffer.from(text)];
  writeSync(descriptor, '<?xml version="1.0" encoding="UTF-8"?>\n<dump>\n');
  for (let written = 0; written < megabytes; written += 20) writeSync(descriptor, block);
  writeSync(descriptor, '</dump>\n');
  closeSync(descriptor);
  return file;
}

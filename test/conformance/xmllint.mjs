// Compares our verdicts with xmllint's: node test/conformance/xmllint.mjs [FILE...]
// Each file, whose DTD must be local, is also broken in many ways; a variant on which the two
// differ is left beside it. Without files, it counts xmllint's wrong verdicts on the W3C suite.
import { spawnSync } from 'node:child_process';
import { copyFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { decidableTests, judge } from '../support/w3c.mjs';

function xmllint({ file, namespaces }, flag) {
  const { status, stderr, error } = spawnSync(
    'xmllint',
    ['--noout', '--nonet', '--noent', flag, file],
    { encoding: 'utf8', maxBuffer: Infinity },
  );
  if (error) throw error;
  if (status === 1 || (namespaces && /namespace error/.test(stderr))) return 'not-wf';
  return status === 0 ? 'valid' : 'invalid';
}

/** Each is a pattern, and what to make of one of its matches. */
const BREAKS = [
  [/<([\w-]+)[^<>]*(\/>|>[^<]*<\/\1>)/g, ['', '$&$&', '$&text', '<nonsense/>$&']],
  [/ [\w:]+="[^"]*"/g, ['', '$& nonsense=""', '$&$&']],
  [/="[^"]*"/g, ['="no sense"']],
  [/<\/[\w-]+>|\/>/g, ['']],
];

function* variantsOf(xml) {
  yield xml;
  const content = xml.search(/\n<\w/);
  for (const [pattern, replacements] of BREAKS) {
    const matches = [...xml.matchAll(pattern)].filter(({ index }) => index > content);
    for (let tenth = 0; tenth < 10 && matches.length > 0; tenth++) {
      const { 0: text, index } = matches[Math.floor((tenth * matches.length) / 10)];
      for (const replacement of replacements) {
        yield (
          xml.slice(0, index) +
          replacement.replaceAll('$&', () => text) +
          xml.slice(index + text.length)
        );
      }
    }
  }
}

const files = process.argv.slice(2);
for (const original of files) {
  const file = `${original}.broken`; // beside it, for relative system ids
  const counts = { valid: 0, invalid: 0, 'not-wf': 0, different: 0 };
  for (const variant of variantsOf(readFileSync(original, 'latin1'))) {
    writeFileSync(file, variant, 'latin1');
    const entry = { file, namespaces: false };
    const [ours, theirs] = [judge(entry, { validation: true }).verdict, xmllint(entry, '--valid')];
    counts[ours === theirs ? ours : 'different']++;
    if (ours !== theirs) copyFileSync(file, `${original}.${ours}-${counts.different}`);
  }
  rmSync(file);
  console.log(original, counts);
  if (counts.different > 0) process.exitCode = 1;
}

if (files.length === 0) {
  const wrong = { wellFormedness: 0, validity: 0 };
  for (const entry of decidableTests()) {
    const { type } = entry;
    wrong.wellFormedness += (xmllint(entry, '--loaddtd') === 'not-wf') !== (type === 'not-wf');
    wrong.validity += xmllint(entry, '--valid') !== type;
  }
  console.log('xmllint is wrong on', wrong);
}

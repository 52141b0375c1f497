// C++ and TypeScript each spell out the numbers that cross between them. These must agree.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/system.mjs';

const read = (file) =>
  readFileSync(path.join(root, file), 'utf8').replace(/\/\/.*|\/\*[^]*?\*\//g, '');

/** Returns the members of an enum with their values. A name loses the "k" that it has in C++. */
function enumIn(file, name) {
  const [, body] = new RegExp(`enum (?:class )?${name}\\b[^{]*{([^}]*)}`).exec(read(file));
  let value = -1;
  const members = body.match(/\w[^,]*/g).map((member) => {
    const [, key, number, shift] = /^k?(\w+)(?:\s*=\s*(\w+)(?: << (\d+))?)?/.exec(member);
    value = number === undefined ? value + 1 : Number(number) * 2 ** Number(shift ?? 0);
    return [key, value];
  });
  return Object.fromEntries(members);
}

const BATCH = ['native/batch/batch.h', 'lib/engine/batch.ts'];
const BINDING = 'lib/engine/binding.ts';

/** Each row ends with the members that only one side needs. */
test.each(
  [
    ['Event', ...BATCH, 'Event'],
    ['Field', ...BATCH, 'Tag'],
    ['ScanFlag', ...BATCH, 'ScanFlag', 'KindMask'],
    ['Feed', 'native/parser/entity.h', BINDING, 'Feed'],
    ['Status', 'native/parser/parser.h', BINDING, 'Status'],
    ['Phase', 'native/document/document.h', BINDING, 'Phase'],
    ['Slot', 'native/parser/binding.h', BINDING, 'Slot', 'SlotCount'],
    ['FeedFlag', 'native/parser/binding.h', BINDING, 'FeedFlag'],
    ['State', 'native/parser/binding.h', BINDING, 'State', 'PhaseMask'],
    ['Entities', 'native/parser/binding.h', BINDING, 'Entities'],
  ].map(([name, header, module, ownName, only]) => [name, { header, module, ownName, only }]),
)('%s', (name, { header, module, ownName, only }) => {
  const shared = (members) => Object.entries(members).filter(([key]) => key !== only);
  expect(shared(enumIn(module, ownName))).toEqual(shared(enumIn(header, name)));
});

test('each Switch is the bit of its number', () => {
  const bits = Object.entries(enumIn('native/document/settings.h', 'Switch')).map(
    ([key, value]) => [key, 2 ** value],
  );
  expect(Object.entries(enumIn('lib/reader/settings.ts', 'Switch'))).toEqual(bits);
});

test('the limits are packed in the order of Limit', () => {
  const packed = /NATIVE_LIMITS[^=]*= \[([^\]]*)]/.exec(read('lib/sax/limits.ts'))[1].match(/\w+/g);
  const native = Object.keys(enumIn('native/document/settings.h', 'Limit')).slice(1);
  expect(packed).toEqual(native.map((name) => name[0].toLowerCase() + name.slice(1)));
  expect(read('native/document/settings.h')).toContain(`kLimitCount = ${packed.length};`);
});

test('each Repair has its words, in its order', () => {
  const worded = read('lib/diagnostics/repairs.ts').match(/(?<=^ {2})[A-Z]\w+(?=:)/gm);
  expect(worded).toEqual(Object.keys(enumIn('native/batch/repair.h', 'Repair')));
});

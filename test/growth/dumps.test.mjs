// Getting past a bad record must not read the rest of the input each time.
import { recordsSync } from 'expat-sax';
import { expect, test } from 'vitest';
import { DAMAGES } from '../support/dumps.mjs';
import { growthOf, MAX_RATIO } from '../support/growth.mjs';

const MODES = {
  onBadRecord: { onBadRecord() {} },
  recover: { recover: true },
  fields: { onBadRecord() {}, fields: { t: 't' } },
};

for (const [mode, options] of Object.entries(MODES)) {
  test.each(Object.keys(DAMAGES))(`every record has the damage %s, with ${mode}`, (damage) => {
    const prepare = (n) => {
      const record = DAMAGES[damage]('<rec id="1"><t>text</t></rec>');
      const xml = Buffer.from(`<d>${`${record}\n`.repeat(n)}</d>`);
      return () => [...recordsSync(xml, 'rec', { errorHandler: { warning() {} }, ...options })];
    };
    expect(growthOf(prepare)).toBeLessThan(MAX_RATIO);
  });
}

// What validation keeps alive, for documents that are not trusted. Each runs in a process of its own.
import { describe, expect, test } from 'vitest';
import { constraint, recursiveXsd, rootWith, xsd } from '../support/schemas.mjs';
import { inChild, isSanitized } from '../support/system.mjs';

const MB = 1e6;

/** `parts` are pairs of a text and how often it is fed. `held` is the heap just before the last part. */
function validate(schema, ...parts) {
  const input = JSON.stringify({ schema, parts });
  return inChild(
    (sax, require) => {
      const { schema, parts } = JSON.parse(require('node:fs').readFileSync(0, 'utf8'));
      const result = { violations: 0, code: null };
      const reader = sax.createParser({ schema: sax.loadSchema(Buffer.from(schema)) });
      reader.setErrorHandler({ error: () => void result.violations++ });
      try {
        for (const [index, [text, times]] of parts.entries()) {
          if (index === parts.length - 1) globalThis.gc();
          result.held = process.memoryUsage().heapUsed;
          for (let i = 0; i < times; i++) reader.feed(text);
        }
        reader.close();
      } catch (error) {
        result.code = error.code;
      }
      return { ...result, rss: process.resourceUsage().maxRSS * 1024 };
    },
    { flags: ['--expose-gc'], input },
  );
}

const ofType = (type) => xsd(`<element name="r" type="xs:${type}"/>`);

describe.skipIf(isSanitized)('validation', () => {
  test('a long key in nested scopes is made once', () => {
    const schema = recursiveXsd(constraint('unique', 'u', './/i', '@id'));
    const { code, rss } = validate(
      schema,
      ['<s>', 1200],
      [`<i id=" ${'x'.repeat(1.2e6)}"/>`, 1],
      ['</s>', 1200],
    );
    expect(code).toBe(null);
    expect(rss).toBeLessThan(150 * MB);
  });

  test('the texts of elements that have ended are let go', () => {
    const schema = xsd(`<element name="s"><complexType><sequence><element ref="s" minOccurs="0"/>
      <element name="t"><simpleType><restriction base="xs:string"><minLength value="1"/></restriction></simpleType></element>
      </sequence></complexType></element>`);
    const end = `<t>${'x'.repeat(MB)}</t></s>`;
    const result = validate(schema, ['<s>', 300], [end, 299], [end, 1]);
    expect(result).toMatchObject({ violations: 0, code: null });
    expect(result.held).toBeLessThan(30 * MB);
  });

  test('the pieces of a value do not keep the input around them', () => {
    const result = validate(
      ofType('integer'),
      ['<r>', 1],
      [`${'1'.repeat(20)}<!--${'c'.repeat(32_000)}-->`, 5000],
      ['</r>', 1],
    );
    expect(result).toMatchObject({ violations: 0, code: null });
    expect(result.held).toBeLessThan(30 * MB);
  });

  test.each([
    [
      'dangling references',
      xsd(rootWith('<attribute name="k" type="xs:IDREFS"/>')),
      `<r k="${Array.from({ length: 400_000 }, (_, i) => `r${i}`).join(' ')}"/>`,
    ],
    ['a number full of spaces', ofType('int'), `<r>${'1 '.repeat(10 * MB)}</r>`],
    ['base64 full of spaces', ofType('base64Binary'), `<r>${'A '.repeat(12 * MB)}!</r>`],
  ])('%s take a few times their size', (_, schema, xml) => {
    const { violations, rss } = validate(schema, [xml, 1]);
    expect(violations).toBeGreaterThan(0);
    expect(rss).toBeLessThan(400 * MB);
  });

  test('writeObject with a schema writes any number of records in flat memory', () => {
    const growth = inChild(
      (sax) => {
        const schema = sax.loadSchema(
          Buffer.from(`<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a"><complexType>
            <sequence><element name="n" type="int"/></sequence><attribute name="id" type="ID"/></complexType></element></schema>`),
        );
        const generator = new sax.XMLGenerator({ write() {} }, {});
        generator.startElement('r');
        const heapAfter = (count) => {
          for (let n = 0; n < count; n++)
            generator.writeObject({ a: { n, '@id': `i${n}` } }, { schema });
          globalThis.gc();
          return process.memoryUsage().heapUsed;
        };
        return -heapAfter(20_000) + heapAfter(300_000);
      },
      { flags: ['--expose-gc'] },
    );
    expect(growth).toBeLessThan(2 * MB);
  });
});

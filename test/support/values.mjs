// Generated values to write, and a model of what they mean in the form of read-back.mjs.
import fc from 'fast-check';
import { element } from './read-back.mjs';

const XML = 'http://www.w3.org/XML/1998/namespace';

const AWKWARD = [...'a <>&"\'\t\n\r]-?é€😀\x80\x85\u2028', ']]>', '&amp;', '-->', '?>'];
export const texts = fc
  .array(fc.constantFrom(...AWKWARD), { maxLength: 4 })
  .map((pieces) => pieces.join(''));

/** The documents of documents.mjs bind p and q. The option `prefixes` gives p another meaning. */
export const PREFIXES = { p: 'urn:q', q: 'urn:other' };
export const keys = fc.constantFrom(
  'n',
  'é',
  'p:n',
  'q:m',
  '{urn:p}n',
  '{urn:d}n',
  '{urn:z}z',
  '{}n',
);
export const attributeKeys = fc.constantFrom(
  'k',
  'b',
  'p:b',
  'q:k',
  '{urn:p}b',
  '{urn:z}k',
  'xml:lang',
);

/** An attribute with a declaration takes a prefix that the writer would like to make up. */
const attributes = fc
  .tuple(fc.dictionary(attributeKeys, texts, { maxKeys: 2 }), fc.nat(5))
  .map(([given, roll]) => (roll === 0 ? { ...given, 'xmlns:ns1': 'urn:taken' } : { ...given }));

const leaf = (name, content) => content.map((text) => ({ name, attributes: {}, children: [text] }));

/** Nodes of the shape `tree`. */
export const { node: nodes } = fc.letrec((tie) => ({
  node: fc.record(
    {
      name: keys,
      attributes,
      children: fc.array(
        fc.oneof(
          { maxDepth: 3 },
          { arbitrary: texts, weight: 6 },
          { arbitrary: tie('node'), weight: 8 },
          { arbitrary: leaf('#cdata', texts), weight: 2 },
          leaf('#comment', texts),
          // The whitespace after a target is no part of the instruction's text.
          leaf(
            '?go',
            texts.map((text) => `x${text}`),
          ),
        ),
        { maxLength: 3 },
      ),
    },
    { noNullPrototype: true },
  ),
}));

/** The same content in the shape `compact`, which has one text, and `#order` for the order. */
export function compactOf({ name, attributes, children }) {
  if (/^[#?]/.test(name)) return children[0];
  const fields = Object.fromEntries(
    Object.entries(attributes).map(([key, value]) => [`@${key}`, value]),
  );
  const entries = children.map((child) =>
    typeof child === 'string' ? ['#cdata', child] : [child.name, compactOf(child)],
  );
  for (const [key, value] of entries) (fields[key] ??= []).push(value);
  return { ...fields, '#order': entries.map(([key]) => key) };
}

/** Returns the expanded name that a key means, where `scope` has the URI of each prefix. */
export function meaningOfKey(key, scope, prefixes, isAttribute = false) {
  if (key.startsWith('{')) return key.replace('{}', '');
  const [localName, prefix = ''] = key.split(':').reverse();
  const unprefixed = isAttribute || prefixes ? '' : scope[''];
  const uri = prefix === '' ? unprefixed : { xml: XML, ...scope, ...prefixes }[prefix];
  return uri ? `{${uri}}${localName}` : localName;
}

export function meaningOf(node, outerScope, prefixes) {
  if (typeof node === 'string') return node;
  const { name, children } = node;
  if (name === '#cdata') return children[0];
  // XML has no way to keep a carriage return here, and reads any line end as a line feed.
  if (/^[#?]/.test(name)) return { name, text: children[0].replace(/\r\n?/g, '\n') };
  const scope = name.startsWith('{}') ? { ...outerScope, '': '' } : outerScope;
  const attributes = Object.entries(node.attributes)
    .filter(([key]) => !key.startsWith('xmlns'))
    .map(([key, value]) => [meaningOfKey(key, scope, prefixes, true), value]);
  return element(
    meaningOfKey(name, scope, prefixes),
    Object.fromEntries(attributes),
    children.map((child) => meaningOf(child, scope, prefixes)),
  );
}

// Everything that writes XML is read back by another parser. The result must equal a model, by expanded
// names and with all of its whitespace, unless the call has refused.
import * as sax from 'expat-sax';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { check, damagedDocuments, documents } from '../support/documents.mjs';
import { element, joinTexts, readBack } from '../support/read-back.mjs';
import { schemaOf } from '../support/schemas.mjs';
import {
  attributeKeys,
  compactOf,
  keys,
  meaningOf,
  meaningOfKey,
  nodes,
  PREFIXES,
  texts,
} from '../support/values.mjs';

const OPTIONS = [
  { prefixes: PREFIXES },
  { namespaces: true },
  { recover: true },
  { xml11: true },
  { fragment: true },
  { schema: schemaOf('<element name="root"/>') },
  { encoding: 'iso-8859-1' },
  { encoding: 'utf-16le' },
];
const PAIRS = OPTIONS.flatMap((first, i) =>
  OPTIONS.slice(i + 1).map((second) => ({ ...first, ...second })),
)
  .concat({})
  .map((options) => [[...Object.keys(options), options.encoding ?? ''].join(' '), options]);

const REFUSED = Symbol('refused');

/** Runs a property, whose `attempt(action)` gives REFUSED for a refusal. Refusing most would be no success. */
function judge(runs, arbitraries, predicate) {
  let [attempts, refusals] = [0, 0];
  const attempt = (action) => {
    attempts++;
    try {
      return action();
    } catch (error) {
      if (!/cannot (write XML|change <)/.test(error.message)) throw error;
      refusals++;
      return REFUSED;
    }
  };
  check(runs, ...arbitraries, (...values) => void predicate(attempt, ...values));
  expect(refusals).toBeLessThan(attempts * 0.6);
}

/** Documents for some options. Defaults are left out, since a change of name or value would change them too. */
function documentsFor({ xml11, fragment, encoding = 'UTF-8' }) {
  const head = `<?xml version="${xml11 ? '1.1' : '1.0'}" encoding="${encoding}"?>`;
  return documents({ dtd: !xml11 && !fragment }).map((xml) => {
    // libxml2 ignores the default namespace around an entity, so the entity declares its own.
    const body = xml
      .replace(/^<\?xml .*?\?>/, '')
      .replace(/<!ATTLIST.*>/, '')
      .replace('markup "<b', "$& xmlns='urn:e'");
    return head + (encoding === 'iso-8859-1' ? body.replace(/[^\0-\xFF]/gu, 'ß') : body);
  });
}

const encode = (xml, encoding = 'utf-8') =>
  iconv.encode(xml, encoding, { addBOM: encoding === 'utf-16le' });

/** Each element of a model in the order of the end tags, with its parent's children and the prefixes in scope. */
function* placesIn(siblings, outerScope = {}) {
  for (const node of siblings.filter((child) => child.children)) {
    const scope = { ...outerScope, ...node.declarations };
    yield* placesIn(node.children, scope);
    yield { node, siblings, scope, outerScope };
  }
}

/** A removed node stays in the model until the end, because content can still be added beside it. */
const settled = (list) =>
  joinTexts(
    list
      .filter((node) => !node.isRemoved)
      .map((node) =>
        node.children ? element(node.name, { ...node.attributes }, settled(node.children)) : node,
      ),
  );

const contents = fc.oneof(texts, nodes);
const beside = ({ node, siblings }, offset, added) =>
  siblings.splice(siblings.indexOf(node) + offset, 0, added);
const copyOf = ({ node }) => settled([{ ...node, isRemoved: false }])[0];

/** For each change: its arguments, the change of an edited element, and the change of the model. */
const CHANGES = [
  [
    [attributeKeys, texts],
    (e, key, value) => e.setAttribute(key, value),
    (at, key, value) =>
      (at.node.attributes[meaningOfKey(key, at.scope, at.prefixes, true)] = value),
  ],
  [
    [attributeKeys],
    (e, key) => e.removeAttribute(key),
    (at, key) => delete at.node.attributes[meaningOfKey(key, at.scope, at.prefixes, true)],
  ],
  [
    [keys],
    (e, key) => (e.name = key),
    (at, key) => (at.node.name = meaningOfKey(key, at.scope, at.prefixes)),
  ],
  [
    [texts],
    (e, text) => (e.text = `${text}new`),
    (at, text) => (at.node.children = [`${text}new`]),
  ],
  [
    [contents],
    (e, value) => e.append(value),
    (at, value) => at.node.children.push(meaningOf(value, at.scope, at.prefixes)),
  ],
  [
    [contents],
    (e, value) => e.prepend(value),
    (at, value) => at.node.children.unshift(meaningOf(value, at.scope, at.prefixes)),
  ],
  [
    [contents],
    (e, value) => e.before(value),
    (at, value) => beside(at, 0, meaningOf(value, at.outerScope, at.prefixes)),
  ],
  [
    [contents],
    (e, value) => e.after(value),
    (at, value) => beside(at, 1, meaningOf(value, at.outerScope, at.prefixes)),
  ],
  [
    [contents],
    (e, value) => e.replace(value),
    (at, value) => (
      beside(at, 0, meaningOf(value, at.outerScope, at.prefixes)),
      (at.node.isRemoved = true)
    ),
  ],
  [[], (e) => e.remove(), (at) => (at.node.isRemoved = true)],
  [[], (e) => e.after(e), (at) => beside(at, 1, copyOf(at))],
  [[], (e) => e.append(e), (at) => at.node.children.push(copyOf(at))],
];

const changes = fc.array(
  fc.oneof(
    ...CHANGES.map(([args, onElement, onModel]) =>
      fc
        .tuple(fc.nat(), ...args)
        .map(([where, ...values]) => ({ where, values, onElement, onModel })),
    ),
  ),
  { minLength: 1, maxLength: 3 },
);

/** Without namespaces, a key of an attribute is compared as it is written, so `{uri}local` finds none. */
const isUsable = ({ values: [key] }, { namespaces, prefixes, schema }) =>
  namespaces || prefixes || schema || typeof key !== 'string' || !key.startsWith('{');

/** Makes the changes in the model, and returns the rule that makes them in the document. */
function ruleFor(places, list, prefixes) {
  const isAt = (index) => (change) => change.where % places.length === index;
  for (const [index, place] of places.entries()) {
    for (const { onModel, values } of list.filter(isAt(index)))
      onModel({ ...place, prefixes }, ...values);
  }
  let count = 0;
  return (e) =>
    list.filter(isAt(count++)).forEach(({ onElement, values }) => onElement(e, ...values));
}

describe.each(PAIRS)('with %s', (_, { encoding, ...options }) => {
  const sources = documentsFor({ encoding, ...options });

  // The root preserves its whitespace, so that the model needs no layout. The last test here has that.
  test('an edit', () => {
    judge(100, [sources, changes, fc.boolean()], (attempt, source, all, isHeld) => {
      const xml = source.replace('<root ', '<root xml:space="preserve" ');
      const model = readBack(xml, options);
      const places = [...placesIn(model)].slice(0, -1);
      const list = all.filter((change) => isUsable(change, options));
      fc.pre(places.length > 0);
      const rules = {
        '/*//*': ruleFor(places, list, options.prefixes),
        ...(isHeld && { '/*'() {} }),
      };
      const result = attempt(() => sax.editString(encode(xml, encoding), rules, options));
      if (result === REFUSED) return;
      expect(readBack(iconv.decode(result, encoding ?? 'utf-8'), options)).toEqual(settled(model));
    });
  });

  test('toXML()', () => {
    judge(15, [sources], (attempt, xml) => {
      const root = readBack(xml, options).find(({ name }) => name === 'root');
      const all = [
        ...sax.recordsSync([encode(xml, encoding)], '/*/*', { ...options, details: true }),
      ];
      const withoutMarkup = (node) =>
        element(
          node.name,
          node.attributes,
          node.children.flatMap((child) =>
            child.children ? withoutMarkup(child) : child.name ? [] : child,
          ),
        );
      const scope =
        options.namespaces || options.prefixes || options.schema
          ? ''
          : ' xmlns:p="urn:p" xmlns:q="urn:q"';
      const copies = attempt(() => all.map((record) => record.toXML()).join(''));
      expect(withoutMarkup(readBack(`<top${scope}>${copies}</top>`)[0]).children).toEqual(
        withoutMarkup(root).children.filter((child) => child.children),
      );
    });
  });

  test('a copy through XMLGenerator', () => {
    judge(15, [sources], (attempt, xml) => {
      let copy = '';
      const generator = new sax.XMLGenerator(
        { write: (text) => void (copy += text) },
        { encoding },
      );
      const forReader = Object.fromEntries(
        Object.entries(options).filter(([key]) => key !== 'prefixes'),
      );
      const handlers = { ...forReader, lexicalHandler: generator };
      if (attempt(() => sax.parseString(encode(xml, encoding), generator, handlers)) === REFUSED)
        return;
      expect(readBack(copy.replace('?>\n', '?>'), options)).toEqual(readBack(xml, options));
    });
  });
});

test('an edit of a document that is repaired means what it does on the repaired tree', () => {
  const options = { recover: true, fragment: true, errorHandler: { warning() {}, error() {} } };
  const modelOf = (node) =>
    typeof node === 'string'
      ? node
      : element(node.name, { ...node.attributes }, node.children.map(modelOf));
  const read = (bytes) => modelOf(sax.parseObject(bytes, { ...options, shape: 'tree' })).children;
  const isPlain = ({ values }) =>
    values.every((value) => typeof value === 'string' && !/[{:]/.test(value));
  judge(1500, [damagedDocuments(3, { dtd: false }), changes], (attempt, damaged, list) => {
    const bytes = Buffer.concat([Buffer.from('<top xml:space="preserve">'), damaged]);
    const model = read(bytes);
    const places = [...placesIn(model)];
    const rule = ruleFor(places, list.filter(isPlain));
    const result = attempt(() => sax.editString(bytes, { '*': rule }, options));
    if (result !== REFUSED) expect(read(result)).toEqual(settled(model));
  });
});

describe.each([
  ['tree', (node) => node],
  ['compact', (node) => ({ [node.name]: compactOf(node) })],
])('a value of the shape %s', (_, shaped) => {
  const withScope = (node) => ({
    ...node,
    attributes: { 'xmlns:p': 'urn:p', 'xmlns:q': 'urn:q', ...node.attributes },
  });
  const SCOPE = { p: 'urn:p', q: 'urn:q' };

  test.each([null, PREFIXES])('through stringify, with the prefixes %j', (prefixes) => {
    judge(400, [nodes, fc.boolean()], (attempt, node, fragment) => {
      const options = prefixes ? { prefixes, fragment } : { fragment };
      const xml = attempt(() => sax.stringify(shaped(prefixes ? node : withScope(node)), options));
      if (xml !== REFUSED) expect(readBack(xml)).toEqual([meaningOf(node, SCOPE, prefixes)]);
    });
  });

  test.each(['utf-8', 'iso-8859-1', 'Shift_JIS'])('through writeObject, in %s', (encoding) => {
    judge(200, [fc.array(nodes, { maxLength: 3 })], (attempt, list) => {
      let xml = '';
      const generator = new sax.XMLGenerator({ write: (text) => void (xml += text) }, { encoding });
      generator.startPrefixMapping(null, 'urn:d');
      generator.startElementNS(['urn:d', 'r'], 'r');
      const written = list.filter(
        (node) =>
          attempt(() => generator.writeObject(shaped(node), { prefixes: PREFIXES })) !== REFUSED,
      );
      generator.endElementNS(['urn:d', 'r'], 'r');
      const stored = iconv.decode(iconv.encode(xml, encoding), encoding);
      expect(readBack(stored)[0].children).toEqual(
        written.map((node) => meaningOf(node, {}, PREFIXES)),
      );
    });
  });
});

describe('indentation', () => {
  /** Gives each child a line of its own in the elements that have no text. */
  function indented(node, margin = '\n') {
    const { children } = node;
    if (!children?.length || children.some((child) => typeof child === 'string')) return node;
    const lines = children.flatMap((child) => [`${margin}  `, indented(child, `${margin}  `)]);
    return element(node.name, node.attributes, [...lines, margin]);
  }

  /** Each text has a letter, since a text of line ends alone would count as old indentation. */
  const lettered = (node) =>
    typeof node === 'string' ? `${node}x` : { ...node, children: node.children.map(lettered) };
  const options = { prefixes: PREFIXES, indent: 2 };

  test('stringify adds it only where there is no text', () => {
    judge(400, [nodes.map(lettered)], (attempt, node) => {
      const xml = attempt(() => sax.stringify(node, options));
      if (xml !== REFUSED) expect(readBack(xml)).toEqual([indented(meaningOf(node, {}, PREFIXES))]);
    });
  });

  test('an edit keeps an indented document so', () => {
    const leaves = ['a', 'b', 'c'].map((name) => ({ name, attributes: {}, children: [] }));
    const tree = {
      name: 'r',
      attributes: {},
      children: [{ name: 'g', attributes: {}, children: leaves }],
    };
    const methods = fc.constantFrom('before', 'after', 'replace', 'append', 'prepend');
    judge(
      400,
      [nodes.map(lettered), methods, fc.nat(2), fc.boolean()],
      (attempt, node, method, which, hasCrLf) => {
        const xml = sax.stringify(tree, { indent: 2 }).replaceAll('\n', hasCrLf ? '\r\n' : '\n');
        const rules = { [leaves[which].name]: (e) => e[method](node) };
        const result = attempt(() => sax.editString(xml, rules, { prefixes: PREFIXES }));
        if (result === REFUSED) return;
        const [model, added] = [meaningOf(tree, {}), meaningOf(node, {}, PREFIXES)];
        const { children } = model.children[0];
        if (method.endsWith('pend')) children[which].children.push(added);
        else
          children.splice(which + Number(method === 'after'), Number(method === 'replace'), added);
        expect(readBack(result)).toEqual([indented(model)]);
      },
    );
  });
});

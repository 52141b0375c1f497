// Reads XML with parsers that share no code with ours: libxml2, and saxes for XML 1.1, which libxml2 lacks.
// An element is { name, attributes, children }, with each name as `{uri}local`. A comment or an
// instruction is { name, text }. Text is a string, in which CDATA sections and entities are merged.
import * as libxml2 from 'libxml2-wasm';
import { SaxesParser } from 'saxes';

const expanded = (uri, localName) => (uri ? `{${uri}}${localName}` : localName);

/** `declarations` is not enumerable, since two documents that differ only there mean the same. */
export function element(name, attributes, children, declarations = {}) {
  const node = { name, attributes, children: joinTexts(children) };
  return Object.defineProperty(node, 'declarations', { value: declarations });
}

export function joinTexts(nodes) {
  const joined = [];
  for (const node of nodes) {
    if (typeof node === 'string' && typeof joined.at(-1) === 'string')
      joined.push(joined.pop() + node);
    else if (node !== '') joined.push(node);
  }
  return joined;
}

function fromLibxml2(node) {
  if (node instanceof libxml2.XmlComment) return { name: '#comment', text: node.content };
  if (node instanceof libxml2.XmlText || node instanceof libxml2.XmlCData) return node.content;
  if (!(node instanceof libxml2.XmlElement))
    return { name: `?${node.eval('name()')}`, text: node.content };
  const nameOf = ({ namespaceUri, name }) => expanded(namespaceUri, name);
  const attributes = node.attrs.map((attribute) => [nameOf(attribute), attribute.value]);
  const children = node.find('node()').map(fromLibxml2);
  return element(nameOf(node), Object.fromEntries(attributes), children, node.nsDeclarations);
}

function withLibxml2(xml) {
  const { XML_PARSE_NOENT, XML_PARSE_NO_XXE, XML_PARSE_IGNORE_ENC } = libxml2.ParseOption;
  const option = XML_PARSE_NOENT | XML_PARSE_NO_XXE | XML_PARSE_IGNORE_ENC;
  const document = libxml2.XmlDocument.fromString(xml, { option });
  try {
    return document.find('/*|/comment()|/processing-instruction()').map(fromLibxml2);
  } finally {
    document.dispose();
  }
}

function withSaxes(xml) {
  const parser = new SaxesParser({ xmlns: true });
  const open = [[]];
  const add = (node) => open.at(-1).push(node);
  parser.on('opentag', () => open.push([]));
  parser.on('text', (text) => open.length > 1 && add(text));
  parser.on('cdata', add);
  parser.on('comment', (text) => add({ name: '#comment', text }));
  parser.on('processinginstruction', ({ target, body }) => add({ name: `?${target}`, text: body }));
  parser.on('closetag', (tag) => {
    const attributes = Object.values(tag.attributes)
      .filter(({ uri }) => uri !== 'http://www.w3.org/2000/xmlns/')
      .map(({ uri, local, value }) => [expanded(uri, local), value]);
    add(element(expanded(tag.uri, tag.local), Object.fromEntries(attributes), open.pop(), tag.ns));
  });
  parser.write(xml).close();
  return open[0];
}

/** Returns the nodes at the top. It throws if the text is not well-formed with namespaces. */
export function readBack(xml, { fragment = false } = {}) {
  const [head] = /^(<\?xml .*?\?>)?/.exec(xml);
  const read = head.includes('"1.1"') ? withSaxes : withLibxml2;
  return fragment ? read(`${head}<top>${xml.slice(head.length)}</top>`)[0].children : read(xml);
}

/** Returns libxml2's complaints about a document against a schema. */
export function complaintsOfLibxml2(xsd, xml) {
  const documents = [xsd, xml].map((text) => libxml2.XmlDocument.fromString(text));
  const validator = libxml2.XsdValidator.fromDoc(documents[0]);
  try {
    validator.validate(documents[1]);
    return [];
  } catch (error) {
    if (!(error instanceof libxml2.XmlValidateError)) throw error;
    return error.details.map(({ message }) => message);
  } finally {
    for (const held of [validator, ...documents]) held.dispose();
  }
}

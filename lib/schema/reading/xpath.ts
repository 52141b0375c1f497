// Reads the subset of XPath that <selector> and <field> take (Part 1, section 3.11.6).
import { quote } from '../../messages/printable';
import { splitQName } from '../../xml/syntax';
import type { NameTest, XPath } from '../components';
import { isNCName } from '../datatypes/primitives';
import type { SchemaNode } from './schema-node';

export function readXPath(node: SchemaNode): XPath {
  const source = node.get('xpath') as string;
  const fail = (): never =>
    node.reject(`${quote(source)} is not a path that a ${node.kind} can have`);

  function nameTest(text: string): NameTest {
    if (text === '*') return { namespace: null, name: null };
    const [prefix, name] = splitQName(text);
    if (text.startsWith(':') || (name !== '*' && !isNCName(name))) fail();
    const namespace =
      prefix === ''
        ? ''
        : (node.uriOf(prefix) ?? node.reject(`the prefix ${quote(prefix)} is not declared`));
    return { namespace, name: name === '*' ? null : name };
  }

  const paths = source.split('|').map((alternative) => {
    const [deep] = /^ ?\. ?\/\//.exec(alternative) ?? [''];
    const steps = alternative
      .slice(deep.length)
      .split('/')
      .map((step) => step.trim());
    const attribute =
      node.kind === 'field' ? /^(?:@|attribute ?::) ?(.*)/.exec(steps.at(-1) as string) : null;
    if (attribute) steps.pop();
    return {
      isDeep: deep !== '',
      steps: steps
        .filter((step) => step !== '.')
        .map((step) => nameTest(step.replace(/^child ?:: ?/, ''))),
      attribute: attribute && nameTest(attribute[1]),
    };
  });
  return { source, paths };
}

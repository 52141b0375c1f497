// sax's option xmlns. A tag's `ns` is its parent's, or inherits from that if the tag declares any.
import { setOwn } from '../../sax/attributes';
import { XML_NAMESPACE, XMLNS_NAMESPACE } from '../../xml/syntax';
import type { Host, QualifiedTag } from './types';

export const ROOT_BINDINGS: Record<string, string> = { xml: XML_NAMESPACE, xmlns: XMLNS_NAMESPACE };

/** What these functions need of the document's state. */
interface TagState {
  readonly tag: object | null;
  readonly tagName: string;
  readonly bindings: Record<string, string> | undefined;
  failIfStrict(message: string): void;
  next(): Host;
}

function prefixOf(name: string, colon: number): string {
  return colon < 0 ? '' : name.slice(0, colon);
}

/** sax drops what follows a second colon. */
function localOf(name: string, colon: number): string {
  if (colon < 0) return name;
  const second = name.indexOf(':', colon + 1);
  return name.slice(colon + 1, second < 0 ? name.length : second);
}

export function declarePrefix(state: TagState, attribute: string, uri: string): void {
  if (attribute !== 'xmlns' && attribute[5] !== ':') return;
  const prefix = attribute === 'xmlns' ? '' : localOf(attribute, 5);
  if ((prefix === 'xml' || prefix === 'xmlns') && uri !== ROOT_BINDINGS[prefix]) {
    const rule = `${prefix}: prefix must be bound to ${ROOT_BINDINGS[prefix]}`;
    return state.failIfStrict(`${rule}\nActual: ${uri}`);
  }
  const tag = state.tag as QualifiedTag;
  if (tag.ns === state.bindings) tag.ns = Object.create(tag.ns) as typeof tag.ns;
  tag.ns[prefix] = uri;
}

/** Resolves the current tag and its attributes, and reports them. */
export function openScope(
  state: TagState,
  waiting: [name: string, value: string, places: object | null][],
): void {
  const tag = state.tag as QualifiedTag;
  const { ns, attributes } = tag;
  const { tagName } = state;
  const colon = tagName.indexOf(':');
  tag.prefix = prefixOf(tagName, colon);
  tag.local = localOf(tagName, colon);
  tag.uri = ns[tag.prefix] || '';
  if (tag.prefix !== '' && tag.uri === '') tag.uri = unbound(state, tag.prefix, tagName);
  if (ns !== state.bindings) {
    for (const [prefix, uri] of Object.entries(ns)) state.next().onopennamespace?.({ prefix, uri });
  }

  for (const [name, value, places] of waiting) {
    const colon = name.indexOf(':');
    const prefix = name === 'xmlns' ? name : prefixOf(name, colon);
    const local = name === 'xmlns' ? '' : localOf(name, colon);
    const uri = prefix === '' ? '' : ns[prefix] || unbound(state, prefix, prefix);
    const attribute = { name, value, prefix, local, uri };
    if (places) Object.assign(attribute, places);
    setOwn(attributes, name, attribute);
    state.next().onattribute?.(attribute);
  }
}

/** The tag has been taken off the stack. */
export function closeScope(state: TagState, { ns }: QualifiedTag): void {
  if (ns === state.bindings) return;
  for (const [prefix, uri] of Object.entries(ns)) state.next().onclosenamespace?.({ prefix, uri });
}

/** The prefix then stands for itself. */
function unbound(state: TagState, prefix: string, shown: string): string {
  state.failIfStrict(`Unbound namespace prefix: ${JSON.stringify(shown)}`);
  return prefix;
}

// Names that have been checked and encoded, so that writing one again only copies bytes.
import { intern } from '../v8/strings';
import { declaredPrefix, isName, splitQName } from '../xml/syntax';
import { pack, type Packed } from './byte-buffer';

const MAX_KEPT_NAMES = 4096;
const LONGEST_KEPT_NAME = 256;

/** A name, and the bytes of UTF-8 that it is written in. */
export interface EncodedName {
  name: string;
  prefix: string;
  localName: string;
  /** Whether Namespaces in XML allows it. */
  isQualified: boolean;
  isAscii: boolean;
  /** The prefix that an attribute of this name declares. */
  declares: string | null;
  startTag: Packed;
  endTag: Packed;
  attribute: Packed;
}

const byKey = new Map<string, EncodedName>();

/** The name is `key` from the index `from` on, as in "@id". Returns null if that is not a name. */
export function encodedNameOf(key: string, from = 0): EncodedName | null {
  const known = byKey.get(key);
  if (known !== undefined && known.name.length === key.length - from) return known;
  if (typeof key !== 'string' || !isName(key.slice(from))) return null;
  const encoded = encode(intern(key.slice(from)));
  if (byKey.size === MAX_KEPT_NAMES) byKey.clear();
  if (key.length <= LONGEST_KEPT_NAME) byKey.set(intern(key), encoded);
  return encoded;
}

function encode(name: string): EncodedName {
  const [prefix, localName] = splitQName(name);
  return {
    name,
    prefix,
    localName,
    isQualified: name[0] !== ':' && isName(localName) && !localName.includes(':'),
    isAscii: Buffer.byteLength(name) === name.length,
    declares: declaredPrefix(name),
    startTag: pack(`<${name}`),
    endTag: pack(`</${name}>`),
    attribute: pack(` ${name}="`),
  };
}

import type { AttributeList, ParseContext } from '../front-end/front-end';
import { setOwn } from '../sax/attributes';
import { learnLayout } from '../v8/objects';
import type { Name } from '../xml/name';
import { isXsiType, type Renamer } from './renamer';

/** Makes an object of a tag's attributes, with the program's prefixes in its keys and in `xsi:type`. */
export function attributeObject(
  attributes: AttributeList,
  keyPrefix: string,
  renamer: Renamer | null,
  parse: Pick<ParseContext, 'scope'>,
  convert: (text: string, name: Name, index: number) => unknown,
): Record<string, string> {
  const { count } = attributes;
  const clashes = renamer?.clashesIn(attributes);
  const object: Record<string, unknown> = {};
  for (let i = 0; i < count; i++) {
    let name = attributes.nameAt(i);
    let text = attributes.valueAt(i);
    if (renamer !== null && name.uri !== null) {
      if (isXsiType(name)) text = renamer.value(text, parse.scope);
      const renamed = renamer.attribute(name);
      if (!clashes?.has(renamed.qname)) name = renamed;
    }
    const value = convert(text, name, i);
    if (keyPrefix === '@') object[name.keyWith(keyPrefix)] = value;
    else setOwn(object, keyPrefix === '' ? name.qname : name.keyWith(keyPrefix), value);
  }
  learnLayout(object, count);
  return object as Record<string, string>;
}

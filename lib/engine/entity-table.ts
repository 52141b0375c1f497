// Packs entities as the addon takes them: names and replacement texts, each ended by a NUL.
import { quote } from '../messages/printable';
import { isName, NOT_A_CHARACTER } from '../xml/syntax';
import { pairsOf, type Table } from '../sax/attributes';
import { requirePatches } from './load';

let packedHtml: string | undefined;

/** Makes replacement text that stands for exactly `text`, in content and in attributes alike. */
export function asReplacementText(text: string): string {
  return text.replace(/[&<>\t\n\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function packEntity(name: string, replacementText: string): string {
  return `${name}\0${replacementText}\0`;
}

export function htmlEntities(): string {
  return (packedHtml ??= pack(require('character-entities') as Table));
}

export function packEntities(entities: 'html' | Table): string {
  requirePatches('entities');
  if (entities === 'html') return htmlEntities();
  if (typeof entities !== 'object') {
    throw new TypeError('the option "entities" must be \'html\', or a table of names and texts');
  }
  return pack(entities);
}

function pack(entities: Table): string {
  let packed = '';
  for (const [name, text] of pairsOf(entities)) {
    if (!isName(name) || typeof text !== 'string' || NOT_A_CHARACTER.test(text)) {
      throw new TypeError(`the entity ${quote(name)} needs an XML name, and text that XML allows`);
    }
    packed += packEntity(name, asReplacementText(text));
  }
  return packed;
}

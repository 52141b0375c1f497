import { packEntity } from '../engine/entity-table';
import { NOT_A_CHARACTER } from '../sax/syntax';

const CUSTOM_REFERENCE = /&(?!(?:amp|lt|gt|quot|apos);)([^\s#&;<\0][^\s&;<\0]{0,255});/y;
const MOST_ENTITIES = 10_000;

/** indexOf() finds an ampersand several times as fast as the pattern would. */
function customReferences(text: string): string[] {
  const names: string[] = [];
  for (let at = text.indexOf('&'); at >= 0; at = text.indexOf('&', at + 1)) {
    CUSTOM_REFERENCE.lastIndex = at;
    const match = CUSTOM_REFERENCE.exec(text);
    if (match) names.push(match[1]);
  }
  return names;
}

/**
 * A peer's `ENTITIES` is an object that a program may change at any time, while expat needs its
 * table in advance. So each chunk is searched for the entities that it is about to use.
 */
export class EntityScan {
  packed = '';
  private readonly known = new Set<string>();
  /** The latest chunk, after what may be the start of a reference that it completes. */
  private text = '';

  constructor(private readonly replacementOf: (name: string) => string | undefined) {}

  add(bytes: Buffer, text: string | null): void {
    const tail = this.text.slice(-258);
    const cut = tail.lastIndexOf('&');
    const carried = cut > tail.lastIndexOf(';') ? tail.slice(cut) : '';
    const isRelevant = carried !== '' || bytes.includes(0x26);
    this.text = !isRelevant ? '' : carried + (text ?? bytes.toString());
    this.rescan();
  }

  rescan(): void {
    // A replacement text may refer to more entities.
    for (const texts = [this.text]; texts.length > 0;) {
      for (const name of customReferences(texts.pop() as string)) {
        if (this.known.has(name) || this.known.size >= MOST_ENTITIES) continue;
        const replacement = this.replacementOf(name);
        if (replacement === undefined || NOT_A_CHARACTER.test(replacement)) continue;
        this.known.add(name);
        this.packed += packEntity(name, replacement);
        texts.push(replacement);
      }
    }
  }
}

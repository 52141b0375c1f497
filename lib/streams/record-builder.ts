import type { AttributesImpl, AttributesNSImpl, NSName } from '../sax/attributes';
import { ignoreEntity } from '../sax/handlers';
import type { ContentHandler } from '../sax/handlers';
import type { ElementName, RecordPath } from './record-path';

/** An element and all that is inside it. */
export interface XMLRecord {
  /** As it was written, with its prefix. */
  name: string;
  /** By name as written. */
  attributes: Record<string, string>;
  /** The child elements. */
  children: XMLRecord[];
  /** The text directly inside the element, joined. */
  text: string;
  /** Only with namespaces. */
  uri?: string | null;
  localName?: string;
}

// What the objects take in V8, roughly. Going by the input alone, "<a/>" would count as 4 bytes.
const ELEMENT_BYTES = 160;
const STRING_BYTES = 32;

export interface RecordListener {
  /** Hears of each record's size as it grows, and may throw. */
  grow(bytes: number): unknown;
  take(record: XMLRecord, bytes: number): unknown;
}

/** Builds the subtrees that match a path. One inside another stays a part of the outer one. */
export class RecordBuilder implements Partial<ContentHandler> {
  private readonly ancestry: ElementName[] = [];
  private readonly open: XMLRecord[] = [];
  private bytes = 0;
  private isCut = false;

  constructor(
    private readonly path: RecordPath,
    private readonly listener: RecordListener,
  ) {}

  startElement(name: string, attrs: AttributesImpl): unknown {
    return this.start(name, null, attrs);
  }

  startElementNS(name: NSName, qname: string, attrs: AttributesNSImpl): unknown {
    return this.start(qname, name, attrs);
  }

  characters(text: string): unknown {
    const record = this.open.at(-1);
    if (!record) return;
    const wait = this.listener.grow((this.bytes += STRING_BYTES + text.length));
    record.text += text;
    return wait;
  }

  /** There is no better text for it than the reference. The reader still warns. */
  skippedEntity(name: string): unknown {
    if (this.open.length === 0) return;
    ignoreEntity();
    return this.characters(`&${name};`);
  }

  cutShort(): void {
    this.isCut = this.open.length > 0;
  }

  endElement(): unknown {
    const record = this.open.pop();
    if (this.open.length > 0) return;
    this.ancestry.pop();
    if (record && !this.isCut) return this.listener.take(record, this.bytes);
    this.isCut = false;
  }

  endElementNS(): unknown {
    return this.endElement();
  }

  private start(
    qname: string,
    expanded: NSName | null,
    attrs: AttributesImpl | AttributesNSImpl,
  ): unknown {
    const parent = this.open.at(-1);
    if (!parent) {
      this.ancestry.push({ qname, expanded });
      if (!this.path.matches(this.ancestry)) return;
      this.bytes = 0;
    }
    const record: XMLRecord = { name: qname, attributes: attrs.toObject(), children: [], text: '' };
    if (expanded) [record.uri, record.localName] = expanded;
    parent?.children.push(record);
    this.open.push(record);

    this.bytes += ELEMENT_BYTES;
    for (const value of attrs.values()) this.bytes += STRING_BYTES + value.length;
    return this.listener.grow(this.bytes);
  }
}

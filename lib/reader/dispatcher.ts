import { AttributesImpl, AttributesNSImpl } from '../sax/attributes';
import type { QualifiedName } from '../sax/attributes';
import type { Handlers } from '../sax/handlers';
import { isThenable } from '../sax/waiting';
import { Event, Head, Word } from '../engine/batch';
import type { Field } from '../engine/batch';
import { Slot } from '../engine/binding';
import { Declarations } from './declarations';
import type { Engine } from '../engine/engine';
import { declarationName } from '../engine/namespaces';
import type { Namespaces } from '../engine/namespaces';
import type { Settings } from './settings';

/** The events that are the DocumentParser's business, and no handler's. */
export interface Notice {
  kind: Event.DroppedEntity | Event.ExternalEntity | Event.Error;
  value: number;
  fields: Field[];
}

export const NO_RECORD = -1;

/** Walks a batch, and calls the handlers. */
export class Dispatcher {
  /** Where the current event's record begins. */
  record = NO_RECORD;
  /** Left by `run` for its caller to take. */
  notice: Notice | null = null;

  private next = 0;
  private end = 0;
  private textAt = 0;
  private defaults = { count: 0, record: NO_RECORD };
  /** With namespace-prefixes, the declarations that the next element gets as attributes. */
  private xmlnsEntries: (string | QualifiedName)[] | null = null;
  private readonly declarations: Declarations;

  constructor(
    private readonly engine: Engine,
    private readonly handlers: Handlers,
    private readonly settings: Settings,
  ) {
    this.declarations = new Declarations(handlers);
  }

  get hasEvents(): boolean {
    return this.next < this.end;
  }

  /** How many of the current element's attributes, the last ones, come from the DTD. */
  get defaultedAttributes(): number {
    return this.defaults.record === this.record ? this.defaults.count : 0;
  }

  /** Turns to the batch that the engine has just left. */
  load(): void {
    this.record = this.defaults.record = NO_RECORD;
    this.next = this.textAt = 0;
    this.end = this.engine.slots[Slot.WordCount];
  }

  /** Drops the rest of the batch, even from inside a handler. */
  stop(): void {
    this.end = 0;
  }

  /** Dispatches up to the end of the batch, a notice, or a promise, which it returns. */
  run(): PromiseLike<unknown> | null {
    const { handlers } = this;
    const { signal } = this.settings;
    const { words, text, names, namespaces } = this.engine;
    for (let record = this.next; record < this.end; record = this.next) {
      if (signal !== null) signal.throwIfAborted();
      const kind: Event = words[record] & Head.KindMask;
      const fieldCount = words[record] >> Head.CountShift;
      const value = words[record + Word.Value];
      this.record = record;
      this.next = record + Word.FirstField + 2 * fieldCount;

      let result: unknown;
      if (kind === Event.Characters) {
        result = handlers.content.characters?.(text.slice(this.textAt, value));
        this.textAt = value;
      } else if (kind === Event.StartElement) {
        result = namespaces
          ? this.startElementNS(namespaces, value, fieldCount)
          : this.startElement(value, fieldCount);
      } else if (kind === Event.EndElement) {
        result = namespaces
          ? this.endElementNS(namespaces.elements[value].resolve())
          : handlers.content.endElement?.(names[value]);
      } else {
        result = this.dispatchOther(kind, value, this.readFields());
        if (this.notice) return null;
      }
      if (result !== undefined && isThenable(result)) return result;
    }
    return null;
  }

  private startElement(index: number, count: number): unknown {
    const { words, text, names } = this.engine;
    const name = names[index];
    const attrs = new AttributesImpl();
    if (count > 0) {
      const list = new Array<string>(2 * count);
      for (let i = 0, field = this.record + Word.FirstField; i < list.length; i += 2, field += 2) {
        list[i] = names[words[field]];
        list[i + 1] = text.slice(this.textAt, (this.textAt = words[field + 1]));
      }
      attrs.list = list;
      attrs.types = this.declarations.typesOf(index, name);
    }
    return this.handlers.content.startElement?.(name, attrs);
  }

  private startElementNS(namespaces: Namespaces, index: number, count: number): unknown {
    const { name, qname } = namespaces.elements[index].resolve();
    const attrs = new AttributesNSImpl();
    if (count > 0 || this.xmlnsEntries) {
      const { words, text } = this.engine;
      const list = new Array<string | QualifiedName>(2 * count);
      for (let i = 0, field = this.record + Word.FirstField; i < list.length; i += 2, field += 2) {
        list[i] = namespaces.attributes[words[field]].resolve();
        list[i + 1] = text.slice(this.textAt, (this.textAt = words[field + 1]));
      }
      attrs.list = this.xmlnsEntries?.concat(list) ?? list;
      attrs.types = this.declarations.typesOf(index, qname);
      this.xmlnsEntries = null;
    }
    return this.handlers.content.startElementNS?.(name, qname, attrs);
  }

  private endElementNS({ name, qname }: QualifiedName): unknown {
    return this.handlers.content.endElementNS?.(name, qname);
  }

  private readFields(): Field[] {
    const { words, text } = this.engine;
    const fields: Field[] = [];
    for (let field = this.record + Word.FirstField; field < this.next; field += 2) {
      fields.push(words[field] ? text.slice(this.textAt, words[field + 1]) : null);
      this.textAt = words[field + 1];
    }
    return fields;
  }

  private dispatchOther(kind: Event, value: number, fields: Field[]): unknown {
    const { content, lexical } = this.handlers;
    const { names, namespaces } = this.engine;
    switch (kind) {
      case Event.StartPrefixMapping: {
        const prefix = names[value] || null;
        const uri = (namespaces as Namespaces).bind(names[value], fields[0]);
        if (this.settings.namespacePrefixes) {
          (this.xmlnsEntries ??= []).push(declarationName(prefix), uri ?? '');
        }
        return content.startPrefixMapping?.(prefix, uri);
      }
      case Event.EndPrefixMapping:
        namespaces?.unbind();
        return content.endPrefixMapping?.(names[value] || null);
      case Event.ProcessingInstruction:
        return content.processingInstruction?.(fields[0] as string, fields[1] as string);
      case Event.SkippedEntity:
        return content.skippedEntity?.(fields[0] as string);
      case Event.Comment:
        return lexical?.comment?.(fields[0] as string);
      case Event.StartCdata:
        return lexical?.startCDATA?.();
      case Event.EndCdata:
        return lexical?.endCDATA?.();
      case Event.DefaultedAttributes:
        this.defaults = { count: value, record: this.next };
        return;
      case Event.DroppedEntity:
      case Event.ExternalEntity:
      case Event.Error:
        this.notice = { kind, value, fields };
        return;
      default:
        return this.declarations.dispatch(kind, value, fields);
    }
  }
}

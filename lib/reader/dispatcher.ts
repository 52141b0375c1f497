// Turns the entries of a batch into calls of the handlers.
import type { RepairFacts } from '../diagnostics/repair-warning';
import { Event, FieldWord, Head, INDENTS, Tag, Word, type Field } from '../engine/batch';
import type { Engine } from '../engine/engine';
import { Namespaces } from '../engine/namespaces';
import { AttributesImpl, AttributesNSImpl, type QualifiedName } from '../sax/attributes';
import type { Chain, ElementHandler } from '../front-end/front-end';
import type { Handlers } from '../sax/handlers';
import { detach, intern } from '../v8/strings';
import { qualify } from '../xml/name';
import { XMLNS_NAMESPACE, xmlnsAttribute } from '../xml/syntax';
import { isThenable, type Wait } from '../sax/waiting';
import type { BatchAttributes, BatchText } from './batch-views';
import type { Declarations } from './declarations';
import { LongText } from './long-text';
import { waitFor, type Steps } from './steps';
import defer * as views from './batch-views';
import defer * as prologEvents from './declarations';

/** Takes the events that are the reader's business, and no handler's. */
export interface ReaderEvents {
  /** Gets the events from SkippedEntity on. The dispatcher stops until the steps have been run. */
  handle(kind: Event, value: number, fields: Field[]): Steps;
  /** Gets the repairs, which can be too frequent to stop for. */
  repair(facts: RepairFacts): Wait;
}

export interface DispatchOptions {
  namespaces: boolean;
  namespacePrefixes: boolean;
  signal: AbortSignal | null;
}

export const NO_ENTRY = -1;

/** The first front end of a chain, and what it is shown. */
interface FirstFrontEnd {
  handler: ElementHandler;
  attributes: BatchAttributes;
  run: BatchText;
}

/** Walks a batch, and calls the handlers. */
export class Dispatcher {
  /** The word at which the current event's entry begins. */
  entry = NO_ENTRY;
  /** The latest run of text that came in parts. */
  longText: LongText | null = null;
  /** This is null until the document has a declaration. */
  declarations: Declarations | null = null;

  private next = 0;
  private end = 0;
  private defaults = 0;
  private defaultsAt = NO_ENTRY;
  readonly namespaces: Namespaces | null;
  private frontEnd: FirstFrontEnd | null = null;
  /** How many namespace declarations have come since the last start tag. */
  private declared = 0;
  /** With namespace-prefixes, the declarations that the next element gets as attributes. */
  private xmlnsEntries: (string | QualifiedName)[] | null = null;

  constructor(
    private readonly engine: Engine,
    public handlers: Handlers,
    private readonly settings: DispatchOptions,
    private readonly reader: ReaderEvents,
  ) {
    this.namespaces = settings.namespaces ? new Namespaces() : null;
  }

  /** How many of the current element's attributes, the last ones, come from the DTD. */
  get defaultedAttributes(): number {
    return this.defaultsAt === this.entry ? this.defaults : 0;
  }

  /** The handler of elements and text, if front ends stand before the program's handlers. */
  get elements(): ElementHandler | undefined {
    return this.frontEnd?.handler;
  }

  sendTo(chain: Chain): void {
    const { engine, namespaces } = this;
    this.handlers = chain;
    this.frontEnd = {
      handler: chain.elements,
      attributes: new views.BatchAttributes(engine, namespaces, this),
      run: new views.BatchText(engine, this),
    };
  }

  /** Forgets where the document stands, and calls only `handlers` until the function that it returns is called. */
  restart(handlers: Handlers): () => void {
    const { handlers: own, frontEnd, declarations, namespaces } = this;
    while (namespaces?.bindings.length) namespaces.unbind();
    this.handlers = handlers;
    this.frontEnd = this.declarations = this.longText = null;
    this.entry = NO_ENTRY;
    this.declared = 0;
    return () => {
      [this.handlers, this.frontEnd, this.declarations] = [own, frontEnd, declarations];
      this.xmlnsEntries = null;
    };
  }

  /** Turns to the batch that the engine has just left. */
  load(): void {
    const { engine, namespaces } = this;
    this.entry = this.defaultsAt = NO_ENTRY;
    this.next = 0;
    this.end = engine.wordCount;
    if (namespaces === null) return;
    engine.nameTable.scopeNewNames();
    namespaces.makeRoom(engine.nameTable.prefixCount);
  }

  /** Drops the rest of the batch, even from inside a handler. */
  stop(): void {
    this.end = 0;
  }

  /** Returns null at the end of the batch, or else steps that must be run before the next call. */
  run(): Steps | null {
    const { engine, handlers, namespaces, frontEnd } = this;
    const { signal } = this.settings;
    const { source } = engine;
    const { names, elements } = engine.nameTable;
    for (let next = this.next; next < this.end;) {
      if (signal !== null) signal.throwIfAborted();
      const { words } = engine; // The words move when a handler runs another parser.
      const entry = (this.entry = next);
      const head = words[entry];
      const value = words[entry + Word.Value];
      const fieldCount = head >> Head.CountShift;
      const kind: Event = head & Head.KindMask;
      next = entry + Word.FirstField + FieldWord.Count * fieldCount;

      let result: Wait;
      if (frontEnd !== null && kind <= Event.Characters) {
        if (kind === Event.Characters) {
          frontEnd.run.isIndentation = value !== 0;
          result = frontEnd.handler.text(frontEnd.run);
        } else if (kind === Event.EndElement) result = frontEnd.handler.end();
        else result = this.startInFrontEnd(frontEnd, value, fieldCount);
      } else if (kind === Event.Characters) {
        let text: string;
        if (value !== 0) text = INDENTS[value];
        else if (fieldCount !== 0) text = engine.textAt(entry + Word.FirstField);
        else text = source.slice(words[entry + Word.From], words[entry + Word.To]);
        result = handlers.content.characters?.(text);
      } else if (kind === Event.StartElement) {
        result =
          namespaces === null
            ? this.startElement(value, fieldCount)
            : this.startElementNS(namespaces, value, fieldCount);
      } else if (kind !== Event.EndElement) {
        if (kind >= Event.SkippedEntity) return this.handOver(next, kind, value, fieldCount);
        result =
          kind === Event.Picks ? this.picks(next) : this.dispatchOther(kind, value, fieldCount);
      } else if (namespaces === null) {
        result = handlers.content.endElement?.(names[value]);
      } else {
        const { name, qname } = elements[value].resolve(namespaces.uris);
        result = handlers.content.endElementNS?.(name, qname);
      }
      if (result !== undefined && isThenable(result)) return this.pause(next, result);
    }
    this.end = 0;
    return null;
  }

  private pause(next: number, wait: Wait): Steps {
    this.next = next;
    return waitFor(wait);
  }

  private handOver(next: number, kind: Event, value: number, fieldCount: number): Steps {
    this.next = next;
    return this.reader.handle(kind, value, this.fields(fieldCount));
  }

  private startInFrontEnd(
    { handler, attributes }: FirstFrontEnd,
    index: number,
    count: number,
  ): Wait {
    const { namespaces, declared } = this;
    const { nameTable } = this.engine;
    attributes.load(this.entry, count, declared);
    if (namespaces === null) return handler.start(nameTable.plainName(index), attributes);
    if (declared > 0) {
      this.declared = 0;
      if (this.settings.namespacePrefixes) attributes.includeDeclarations();
    }
    return handler.start(nameTable.elements[index].nameIn(namespaces.uris), attributes);
  }

  private startElement(index: number, count: number): Wait {
    const { engine } = this;
    const { words } = engine;
    const { names } = engine.nameTable;
    const list = new Array<string>(2 * count);
    for (let i = 0, field = this.entry + Word.FirstField; i < list.length; i += 2) {
      list[i] = names[words[field]];
      list[i + 1] = engine.textAt(field);
      field += FieldWord.Count;
    }
    const name = names[index];
    const types = count > 0 ? this.declarations?.typesOf(index, name) : null;
    return this.handlers.content.startElement?.(name, AttributesImpl.of(list, types ?? null));
  }

  private startElementNS({ uris }: Namespaces, index: number, count: number): Wait {
    const { engine } = this;
    const { words } = engine;
    const { elements, attributes } = engine.nameTable;
    let list = new Array<string | QualifiedName>(2 * count);
    for (let i = 0, field = this.entry + Word.FirstField; i < list.length; i += 2) {
      list[i] = attributes[words[field]].resolve(uris);
      list[i + 1] = engine.textAt(field);
      field += FieldWord.Count;
    }
    if (this.xmlnsEntries !== null) {
      list = this.xmlnsEntries.concat(list);
      this.xmlnsEntries = null;
    }
    const { name, qname } = elements[index].resolve(uris);
    const types = this.declarations?.typesOf(index, qname) ?? null;
    return this.handlers.content.startElementNS?.(name, qname, AttributesNSImpl.ofNS(list, types));
  }

  /** A pick returns no promise but that of a fatal error, after which the others are not needed. */
  private picks(end: number): Wait {
    const { engine } = this;
    const handler = this.frontEnd?.handler;
    for (
      let field = this.entry + Word.FirstField;
      field < end && this.end > 0;
      field += FieldWord.Count
    ) {
      const wait = handler?.pick?.(engine.words[field], engine.textAt(field));
      if (wait !== undefined) return wait;
    }
  }

  private dispatchOther(kind: Event, value: number, fieldCount: number): Wait {
    const { engine } = this;
    const { content, lexical } = this.handlers;
    const field = this.entry + Word.FirstField;
    switch (kind) {
      case Event.StartPrefixMapping:
        return this.startPrefixMapping(value, engine.fieldAt(field));
      case Event.EndPrefixMapping:
        this.namespaces?.unbind();
        this.declared = 0; // A selection may have dropped the element that had the mapping.
        return content.endPrefixMapping?.(engine.nameTable.names[value] || null);
      case Event.DefaultedAttributes:
        this.defaults = value;
        this.defaultsAt = field;
        return;
      case Event.Comment:
        if (this.declarations?.isInImpliedDtd) return;
        return lexical?.comment?.(engine.textAt(field));
      case Event.StartCdata:
        return lexical?.startCDATA?.();
      case Event.EndCdata:
        return lexical?.endCDATA?.();
      case Event.ProcessingInstruction:
        if (this.declarations?.isInImpliedDtd) return;
        return content.processingInstruction?.(
          engine.textAt(field),
          engine.textAt(field + FieldWord.Count),
        );
      case Event.TextPart:
        if (value !== 0) {
          this.longText = new LongText(engine.locate(engine.words[this.entry + Word.From]));
        }
        return void this.addPart();
      case Event.TextEnd: {
        const text = this.addPart();
        (this.longText as LongText).isOpen = false;
        if (this.frontEnd === null) return content.characters?.(text);
        return this.frontEnd.handler.text({
          value: text,
          isIndentation: false,
          isIgnorable: false,
        });
      }
      case Event.StartPick:
        return this.frontEnd?.handler.startPick?.(value);
      case Event.EndPick:
        return this.frontEnd?.handler.endPicks?.(value);
      case Event.Repair:
        return this.repair(value, field);
      case Event.XmlDeclaration:
        if (this.handlers.notices?.xmlDeclaration === undefined) return;
    }
    this.declarations ??= new prologEvents.Declarations(this.handlers);
    return this.declarations.dispatch(kind, value, this.fields(fieldCount));
  }

  private fields(count: number): Field[] {
    const first = this.entry + Word.FirstField;
    const fields: Field[] = [];
    for (let i = 0; i < count; i++) fields.push(this.engine.fieldAt(first + FieldWord.Count * i));
    return fields;
  }

  private repair(value: number, field: number): Wait {
    const { words, source } = this.engine;
    const given = this.engine.fieldAt(field) as string;
    const isSource = (words[field] as Tag) === Tag.Text;
    const subject = isSource ? given : Buffer.from(given).toString('latin1');
    return this.reader.repair({ value, subject, source, offset: words[this.entry + Word.From] });
  }

  private startPrefixMapping(index: number, uri: Field): Wait {
    const { nameTable } = this.engine;
    const prefix = nameTable.names[index] || null;
    const isSlice = (this.engine.words[this.entry + Word.FirstField] as Tag) === Tag.Text;
    // A front end's names are shared by documents, and two interned URIs are compared by their addresses.
    const kept = uri && (this.frontEnd !== null ? intern(uri) : isSlice ? detach(uri) : uri);
    this.namespaces?.bind(nameTable.prefixAt(index), prefix ?? '', kept);
    if (this.frontEnd !== null) this.declared++;
    else if (this.settings.namespacePrefixes) {
      const name = qualify(XMLNS_NAMESPACE, prefix ?? 'xmlns', xmlnsAttribute(prefix));
      (this.xmlnsEntries ??= []).push(name, uri ?? '');
    }
    return this.handlers.content.startPrefixMapping?.(prefix, uri);
  }

  /** Returns the whole run so far. */
  private addPart(): string {
    const { engine, entry } = this;
    const run = this.longText as LongText;
    const source = engine.source.slice(
      engine.words[entry + Word.From],
      engine.words[entry + Word.To],
    );
    run.add(engine.textAt(entry + Word.FirstField), source);
    return run.text;
  }
}

// Feeds a Collector straight from the batch. That spares an Attributes object for each element, and
// every string outside the records.
import { Event, FieldWord, Head, INDENTS, Word } from '../engine/batch';
import type { Engine } from '../engine/engine';
import { Dispatcher, Notice } from '../reader/dispatcher';
import type { Interruption } from '../reader/dispatcher';
import type { Settings } from '../reader/settings';
import { setOwn } from '../sax/attributes';
import type { Handlers } from '../sax/handlers';
import { isThenable } from '../sax/waiting';
import { STRING_BYTES } from './collector';
import type { Collector } from './collector';
import type { ElementName } from './paths';

export class ObjectDispatcher extends Dispatcher {
  constructor(
    engine: Engine,
    handlers: Handlers,
    settings: Settings,
    private readonly collector: Collector,
  ) {
    super(engine, handlers, settings);
  }

  override run(): Interruption | null {
    const { collector } = this;
    // The validator needs the events, and only those have the declarations as attributes.
    const needsEvents = this.settings.validation || this.settings.namespacePrefixes;
    const interruption = needsEvents ? super.run() : this.collect(collector);
    if (collector.details === null || interruption) return interruption;
    const wait = collector.grow(collector.details.countSource());
    return isThenable(wait) ? wait : null;
  }

  private collect(collector: Collector): Interruption | null {
    const { engine, namespaces } = this;
    const { source } = engine;
    const { names, elements } = engine.nameTable;
    for (let next = this.next; next < this.end;) {
      const { words } = engine;
      const record = (this.record = next);
      const head = words[record];
      const value = words[record + Word.Value];
      const fieldCount = head >> Head.CountShift;
      const kind: Event = head & Head.KindMask;
      next = record + Word.FirstField + FieldWord.Count * fieldCount;

      let result: unknown;
      if (kind === Event.Characters) {
        if (collector.depth < 0) continue;
        let text: string;
        if (value !== 0) text = INDENTS[value];
        else if (fieldCount !== 0) text = engine.textAt(record + Word.FirstField);
        else text = source.slice(words[record + Word.From], words[record + Word.To]);
        result = collector.text(text, value !== 0);
      } else if (kind === Event.StartElement) {
        const name = namespaces === null ? names[value] : elements[value].resolve(namespaces.uris);
        result = this.start(collector, name, fieldCount);
      } else if (kind === Event.EndElement) {
        result = collector.endElement();
      } else {
        result = this.dispatchOther(kind, value, fieldCount);
      }
      if (result !== undefined && (result instanceof Notice || isThenable(result))) {
        this.next = next;
        return result;
      }
    }
    this.end = 0;
    return null;
  }

  private start(collector: Collector, name: ElementName, count: number): unknown {
    const isBuilt = collector.enter(name);
    if (!isBuilt && collector.details === null) return;
    if (isBuilt && count === 0) return collector.open(name, null, 0);

    const { engine } = this;
    const { words, nameTable } = engine;
    const isMarked = isBuilt && collector.builder.attributePrefix !== '';
    const attributes: Record<string, string> = {};
    let bytes = count * STRING_BYTES;
    for (let field = this.record + Word.FirstField; count-- > 0; field += FieldWord.Count) {
      const value = collector.own(engine.textAt(field));
      bytes += value.length;
      if (isMarked) attributes[nameTable.attributeKey(words[field])] = value;
      else setOwn(attributes, nameTable.names[words[field]], value);
    }
    if (isBuilt) return collector.open(name, attributes, bytes);
    collector.details?.enterAncestor(name, attributes);
  }
}

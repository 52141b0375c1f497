// Feeds a Collector straight from the batch. That spares an Attributes object for each element, and
// every string outside the records.
import { Event, FieldWord, Head, INDENTS, Word } from '../engine/batch';
import { Dispatcher } from '../reader/dispatcher';
import type { Steps } from '../reader/steps';
import { setOwn } from '../sax/attributes';
import { learnLayout } from '../sax/layouts';
import { isThenable, type Wait } from '../sax/waiting';
import { STRING_BYTES, type Collector } from './collector';
import type { ElementName } from './paths';

export class ObjectDispatcher extends Dispatcher {
  override run(): Steps | null {
    const collector = this.handlers.content as Collector;
    // Only ordinary events have the namespace declarations as attributes.
    return this.settings.namespacePrefixes || collector.needsEvents
      ? super.run()
      : this.collect(collector);
  }

  private collect(collector: Collector): Steps | null {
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

      let result: Wait;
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
        result = collector.close();
      } else {
        if (kind >= Event.SkippedEntity) return this.handOver(next, kind, value, fieldCount);
        result = this.dispatchOther(kind, value, fieldCount);
      }
      if (result !== undefined && isThenable(result)) return this.pause(next, result);
    }
    this.end = 0;
    return null;
  }

  private start(collector: Collector, name: ElementName, count: number): Wait {
    if (!collector.enter(name)) return;
    if (count === 0) return collector.open(name, null, 0);

    const { engine } = this;
    const { words, nameTable } = engine;
    const isMarked = collector.builder.attributePrefix !== '';
    const attributes: Record<string, string> = {};
    let bytes = count * STRING_BYTES;
    for (
      let i = 0, field = this.record + Word.FirstField;
      i < count;
      i++, field += FieldWord.Count
    ) {
      const value = collector.own(engine.textAt(field));
      bytes += value.length;
      if (isMarked) attributes[nameTable.attributeKey(words[field])] = value;
      else setOwn(attributes, nameTable.names[words[field]], value);
    }
    learnLayout(attributes, count);
    return collector.open(name, attributes, bytes);
  }
}

import type { Decoder } from '../input/decoder';
import type { Origin } from '../input/open';
import type { EventDetails } from '../sax/event-details';
import { SAXNotSupportedException } from '../sax/exceptions';
import { Locator } from '../sax/locator';
import { Event, Head, Word } from '../engine/batch';
import { Slot } from '../engine/binding';
import { NO_RECORD } from './dispatcher';
import type { Dispatcher } from './dispatcher';
import type { Engine } from '../engine/engine';

/** The document, or an external entity that is being read. */
export interface OpenEntity {
  origin: Origin;
  decoder: Decoder;
  /** 0 for the document. */
  depth: number;
  /** What the addon reports for the entities that this one declares. */
  id: number;
}

/** Asks the engine where the dispatcher's event lies. Nothing is computed until then. */
export class DocumentLocator extends Locator implements EventDetails {
  /** The answers, by Slot, once the engine has been released. */
  private last: number[] | null = null;

  constructor(
    private readonly engine: Engine,
    private readonly dispatcher: Dispatcher,
    public entity: OpenEntity,
  ) {
    super();
  }

  override getLineNumber(): number {
    const { engine, dispatcher } = this;
    const isAtStartTag =
      this.isInEvent &&
      ((engine.words[dispatcher.record] & Head.KindMask) as Event) === Event.StartElement;
    return isAtStartTag
      ? engine.lineOfStartTag(dispatcher.record)
      : this.locate(Word.From, Slot.Line);
  }

  override getColumnNumber(): number {
    return this.locate(Word.From, Slot.Column);
  }

  override getByteIndex(): number {
    return this.locate(Word.From, Slot.ByteIndex) + this.entity.decoder.skippedBytes;
  }

  override getPublicId(): string | null {
    return this.entity.origin.publicId;
  }

  override getSystemId(): string | null {
    return this.entity.origin.systemId;
  }

  getEndByteIndex(): number {
    return this.locate(Word.To, Slot.ByteIndex) + this.entity.decoder.skippedBytes;
  }

  getEndLineNumber(): number {
    return this.locate(Word.To, Slot.Line);
  }

  getEndColumnNumber(): number {
    return this.locate(Word.To, Slot.Column);
  }

  get isInEvent(): boolean {
    return this.last === null && this.dispatcher.record !== NO_RECORD;
  }

  get isInExternalEntity(): boolean {
    return this.entity.depth > 0;
  }

  get defaultedAttributes(): number {
    return this.dispatcher.defaultedAttributes;
  }

  get isEmptyElementTag(): boolean {
    const { words, slots } = this.engine;
    const { record } = this.dispatcher;
    const next = record + Word.FirstField + 2 * (words[record] >> Head.CountShift);
    if (next >= slots[Slot.WordCount] || (words[next] as Event) !== Event.EndElement) return false;
    // Inside an internal entity all events share one span, and <a></a> passes for <a/>.
    return words[next + Word.To] === words[record + Word.To];
  }

  get sourceLength(): number {
    return this.offset(Word.To) - this.offset(Word.From);
  }

  getSourceText(): string {
    const [from, to] = [this.offset(Word.From), this.offset(Word.To)];
    const bytes = this.engine.native.source(from, to);
    if (bytes.length === to - from) return bytes.toString();
    throw new SAXNotSupportedException('the source of this text is too long to have been kept');
  }

  /** The bytes on either side of the start of the current event, as far as they are at hand. */
  getContext(reach: number): [before: Buffer, after: Buffer] {
    const at = this.offset(Word.From);
    const { native } = this.engine;
    return [native.source(at - reach, at), native.source(at, at + reach)];
  }

  /** Fixes the position, so that the engine can go. One that has finished has left it already. */
  detach(isFinished: boolean): void {
    const { slots, native } = this.engine;
    if (!isFinished) native.locate(this.offset(Word.From));
    this.last = [slots[Slot.Line], slots[Slot.Column], slots[Slot.ByteIndex]];
  }

  /** Between events, that is the end of the input so far. */
  private offset(edge: Word.From | Word.To): number {
    const { record } = this.dispatcher;
    const { words, slots } = this.engine;
    return record === NO_RECORD ? slots[Slot.WindowSize] : words[record + edge];
  }

  private locate(edge: Word.From | Word.To, slot: Slot): number {
    if (this.last) return this.last[slot - Slot.Line];
    this.engine.native.locate(this.offset(edge));
    return this.engine.slots[slot];
  }
}

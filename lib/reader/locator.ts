import { Event, FieldWord, Head, Word } from '../engine/batch';
import { Status } from '../engine/binding';
import type { Engine } from '../engine/engine';
import { SAXNotSupportedException } from '../sax/exceptions';
import type { EventLocator } from '../front-end/front-end';
import { Locator, type Place, type Position } from '../sax/locator';
import type { ObservableLocator, ParseObserver } from '../front-end/parse-observer';
import type { SourceLog } from '../front-end/source-log';
import { NO_ENTRY, type Dispatcher } from './dispatcher';
import type { LongText } from './long-text';
import type { OpenEntity } from './open-entity';

/** Asks the engine where the dispatcher's event lies. Nothing is computed until someone asks. */
export class DocumentLocator extends Locator implements EventLocator, ObservableLocator {
  private knownObservers: Set<ParseObserver> | null = null;
  /** The position at which the engine was released. */
  private last: Position | null = null;

  constructor(
    readonly engine: Engine,
    private readonly dispatcher: Dispatcher,
    public entity: OpenEntity,
    readonly isAsync: boolean,
  ) {
    super();
  }

  get observers(): Set<ParseObserver> {
    return (this.knownObservers ??= new Set());
  }

  get isObserved(): boolean {
    return this.knownObservers !== null;
  }

  get encoding(): string | null {
    return this.entity.decoder.convertsFrom;
  }

  get markBytes(): number {
    return this.entity.decoder.skippedBytes;
  }

  get source(): SourceLog | null {
    return this.entity.source;
  }

  override getLineNumber(): number {
    return this.kind === Event.StartElement
      ? this.engine.lineOfStartTag(this.dispatcher.entry)
      : this.start().line;
  }

  override getColumnNumber(): number {
    return this.start().column;
  }

  override getByteIndex(): number {
    return this.start().byteIndex + this.markBytes;
  }

  override getPublicId(): string | null {
    return this.entity.origin.publicId;
  }

  override getSystemId(): string | null {
    return this.entity.origin.systemId;
  }

  begin(): number {
    return this.longText?.start.byteIndex ?? this.byteIndexOf(Word.From);
  }

  end(): number {
    return this.byteIndexOf(Word.To);
  }

  after(): Place {
    return this.engine.locate(this.offset(Word.To));
  }

  pendingFrom(): number {
    return this.engine.locate(0).byteIndex;
  }

  /** Returns the byte index at which the earliest event begins that is still to come. */
  earliestByteIndex(): number {
    const { longText } = this.dispatcher;
    const keepsText = longText?.isOpen && longText.source !== null;
    return keepsText ? longText.start.byteIndex : this.pendingFrom();
  }

  get isInEvent(): boolean {
    return this.last === null && this.dispatcher.entry !== NO_ENTRY;
  }

  get isInExternalEntity(): boolean {
    return this.entity.depth > 0;
  }

  get defaultedAttributes(): number {
    return this.dispatcher.defaultedAttributes;
  }

  get isEmptyElementTag(): boolean {
    const { words, wordCount } = this.engine;
    const { entry } = this.dispatcher;
    const next = entry + Word.FirstField + FieldWord.Count * (words[entry] >> Head.CountShift);
    if (next >= wordCount || (words[next] as Event) !== Event.EndElement) return false;
    // Inside an internal entity all events share one span, and <a></a> passes for <a/>.
    return words[next + Word.To] === words[entry + Word.To];
  }

  get isIndentation(): boolean {
    return this.engine.words[this.dispatcher.entry + Word.Value] !== 0;
  }

  get sourceLength(): number {
    const { words } = this.engine;
    const { entry } = this.dispatcher;
    return this.longText?.sourceLength ?? words[entry + Word.To] - words[entry + Word.From];
  }

  getSourceText(): string {
    const { longText, engine } = this;
    const source = longText
      ? longText.source
      : engine.source.slice(this.offset(Word.From), this.offset(Word.To));
    if (source === null) {
      throw new SAXNotSupportedException('the source of this text is too long to have been kept');
    }
    const log = this.entity.xml11 && this.entity.source;
    if (log) return log.textBetween(this.begin(), this.end());
    return Buffer.from(source, 'latin1').toString();
  }

  /** The bytes on either side of the start of the current event, as far as they are at hand. */
  getContext(reach: number): [before: Buffer, after: Buffer] {
    return this.engine.bytesAround(reach, this.offset(Word.From));
  }

  /** Fixes the position, so that the engine can go. */
  detach(): void {
    const isAtEnd = this.engine.status === Status.Finished && !this.isInEvent;
    const { line, column, byteIndex } = isAtEnd ? this.engine.end : this.start();
    this.last = { line, column, byteIndex };
  }

  start(): Position {
    return this.longText?.start ?? this.locate(Word.From);
  }

  private get kind(): Event | null {
    return this.isInEvent ? this.engine.words[this.dispatcher.entry] & Head.KindMask : null;
  }

  private get longText(): LongText | null {
    return this.kind === Event.TextEnd ? this.dispatcher.longText : null;
  }

  /** Between events there is no offset, which the engine takes for the end of the input so far. */
  private offset(edge: Word.From | Word.To): number | undefined {
    const { entry } = this.dispatcher;
    return entry === NO_ENTRY ? undefined : this.engine.words[entry + edge];
  }

  private byteIndexOf(edge: Word.From | Word.To): number {
    if (!this.isInEvent || this.entity.xml11) return this.locate(edge).byteIndex;
    return this.engine.byteIndexAt(this.offset(edge) as number);
  }

  private locate(edge: Word.From | Word.To): Position {
    return this.last ?? this.engine.locate(this.offset(edge));
  }
}

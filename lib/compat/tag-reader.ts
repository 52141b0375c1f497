// What sax and saxes have in common: they see a document as its text has it. They report the raw
// DOCTYPE and the whitespace outside the root, and know nothing of default attributes.
import { STRAY_TEXT } from '../reader/error-codes';
import type { Limits } from '../reader/limits';
import { ExpatParser } from '../reader/reader';
import { Decoder } from '../input/decoder';
import type { AttributesImpl } from '../sax/attributes';
import type { EventDetails } from '../sax/event-details';
import { SAXParseException } from '../sax/exceptions';
import type { Chunk } from '../sax/input-source';
import type { Locator } from '../sax/locator';
import { EntityScan } from './entity-scan';
import { SourceLog } from './source-log';

export interface TagListener {
  /** Set by the TagReader. */
  reader: TagReader;
  /** `list` has names and values in turn; those from `length` on are to be ignored. */
  open(name: string, list: readonly string[], length: number, isSelfClosing: boolean): void;
  close(): void;
  text(text: string): void;
  /** Outside the root, and as it was written. */
  whitespace(text: string): void;
  cdataStart(): void;
  cdataEnd(): void;
  comment(text: string): void;
  instruction(target: string, body: string): void;
  xmlDeclaration(body: string, version: Field, encoding: Field, standalone: number): void;
  /** What stands between "<!DOCTYPE" and ">". */
  doctype(text: string): void;
  /** A reference that expat has skipped. Parsing goes on. */
  unknownEntity(name: string | null): void;
  replacementOf(entity: string): string | undefined;
}

type Field = string | null;

export interface TagOptions {
  fragment?: boolean;
  limits?: Partial<Limits>;
  /** Report the DOCTYPE's comments and instructions, and leave them out of its text. */
  entersDoctype?: boolean;
}

/** Lines count from 1, columns and offsets from 0. */
export interface Place {
  line: number;
  column: number;
  offset: number;
}

export const START: Place = { line: 1, column: 0, offset: 0 };

/** Reads one document. It is the reader's handler, of all kinds. */
export class TagReader {
  /** What has ended the parse, if anything. */
  failure: SAXParseException | null = null;
  depth = 0;
  /** Set by a listener during `opentagstart`, for which the peers have read only the name. */
  startedName: string | null = null;

  private readonly reader: ExpatParser;
  private readonly log = new SourceLog();
  private readonly entities: EntityScan;
  private decoder: Decoder | null = null;
  private locator: EventDetails | null = null;
  /** Where the text begins that no event has covered: outside the root, or kept by `hold`. */
  private heldFrom: number | null;
  private doctypeText: string | null = null;
  private hasEvents = false;
  /** The peers have read one more character when they report text. */
  private isAhead = false;

  constructor(
    private readonly listener: TagListener,
    private readonly options: TagOptions,
    private readonly origin: Place,
  ) {
    const { fragment, limits } = options;
    listener.reader = this;
    this.reader = new ExpatParser({ fragment, limits, encoding: 'utf-8' });
    const { handlers } = this.reader;
    handlers.content = handlers.error = handlers.lexical = handlers.prolog = this;
    this.entities = new EntityScan((name) => listener.replacementOf(name));
    this.heldFrom = fragment ? null : 0;
  }

  write(chunk: Chunk, isLast = false): void {
    // The peers take bytes for UTF-8 whatever the declaration says, and programs convert them first.
    const isUtf16 = typeof chunk !== 'string' && (chunk[0] === 0 || chunk[1] === 0);
    const decoder = (this.decoder ??= new Decoder(isUtf16 ? 'utf-16' : 'utf-8'));
    const decoded = decoder.decode(chunk, isLast);
    const chunkStart = this.log.byteLength;
    const bytes = this.log.append(decoded, decoder.text);
    this.entities.add(bytes, decoder.text);
    this.reader.setEntities(this.entities.packed);

    this.hasEvents = false;
    if (bytes.length > 0) this.reader.feed(bytes);
    if (this.hasEvents) this.log.forgetBefore(this.heldFrom ?? chunkStart);
    if (decoder.failure) {
      this.reader.flush();
      const { code, explanation } = decoder.failure;
      this.failure ??= new SAXParseException(explanation, null, this.reader, { code });
    }
  }

  flush(): void {
    this.reader.flush();
  }

  end(): void {
    if (!this.failure) this.write('', true);
    if (this.failure) return this.reader.reset();
    this.reader.close();
    if (!this.failure || this.isMissingRoot) this.reportWhitespace(this.log.byteLength);
  }

  get isMissingRoot(): boolean {
    return this.failure?.code === 'NO_ELEMENTS' && this.depth === 0 && this.doctypeText === null;
  }

  /** After an error: reports the whitespace before it, and returns the input from there on. */
  takeRest(): Buffer {
    const at = this.reader.getByteIndex();
    this.failure = null;
    this.reportWhitespace(at);
    return this.log.slice(at, this.log.byteLength);
  }

  /** Keeps the input from the end of this event, for `release` to return at the start of another. */
  hold(): void {
    this.heldFrom = this.endByte();
  }

  release(): string {
    const text = this.log.slice(this.heldFrom as number, this.reader.getByteIndex()).toString();
    this.heldFrom = null;
    return text;
  }

  /** The end of the current event, or of the input, where the peers would be. */
  place(): Place {
    const { locator, startedName } = this;
    if (!locator) return this.origin;
    if (startedName !== null) {
      const start = [
        locator.getLineNumber(),
        locator.getColumnNumber(),
        locator.getByteIndex(),
      ] as const;
      return this.placeAt(...start, startedName.length + 2);
    }
    const end = this.endByte();
    const isAhead = (this.isAhead || this.failure !== null) && end < this.log.byteLength;
    return this.placeAt(
      locator.getEndLineNumber(),
      locator.getEndColumnNumber(),
      end,
      Number(isAhead),
    );
  }

  /** The last character of the current event, where that is ASCII. */
  lastCharacter(): string {
    return this.log.slice(this.endByte() - 1, this.endByte()).toString('latin1');
  }

  private placeAt(line: number, column: number, byteIndex: number, further: number): Place {
    const { origin } = this;
    return {
      line: origin.line + line - 1,
      column: column + further + (line === 1 ? origin.column : 0),
      offset: this.offsetOf(byteIndex) + further,
    };
  }

  /** Where the current markup begins. The end of an empty element has no bytes of its own. */
  tagOffset(): number {
    const start = this.reader.getByteIndex();
    return this.offsetOf(start < this.endByte() ? start : this.log.lastTagBefore(start));
  }

  private endByte(): number {
    return this.locator?.getEndByteIndex() ?? 0;
  }

  private offsetOf(byteIndex: number): number {
    return (
      this.origin.offset + Number(!!this.decoder?.skippedBytes) + this.log.unitsBefore(byteIndex)
    );
  }

  private heldText(to: number): string {
    return this.heldFrom === null ? '' : this.log.slice(this.heldFrom, to).toString();
  }

  /** Whitespace at the very start is no event to either peer. */
  private reportWhitespace(to: number): void {
    const text = this.heldFrom ? this.heldText(to) : '';
    if (text) this.listener.whitespace(text);
  }

  /** Call before a comment or instruction. Returns whether to report it. */
  private passMarkup(): boolean {
    this.hasEvents = true;
    if (this.depth > 0 || this.options.fragment) return true;
    if (this.doctypeText === null) {
      this.reportWhitespace(this.reader.getByteIndex());
    } else if (this.options.entersDoctype && this.locator?.getSourceText().startsWith('<')) {
      this.doctypeText += this.heldText(this.reader.getByteIndex());
    } else {
      return false;
    }
    this.hold();
    return true;
  }

  setDocumentLocator(locator: Locator): void {
    this.locator = locator as EventDetails;
  }

  startElement(name: string, { list }: AttributesImpl): void {
    const locator = this.locator as EventDetails;
    if (this.depth++ === 0 && this.heldFrom !== null) {
      this.reportWhitespace(locator.getByteIndex());
      this.heldFrom = null;
    }
    this.hasEvents = true;
    const length = list.length - 2 * locator.defaultedAttributes;
    this.listener.open(name, list as string[], length, locator.isEmptyElementTag);
  }

  endElement(): void {
    this.depth--;
    this.listener.close();
    if (this.depth === 0 && !this.options.fragment) this.hold();
  }

  characters(text: string): void {
    this.hasEvents = true;
    this.isAhead = true;
    this.listener.text(text);
    this.isAhead = false;
  }

  startCDATA(): void {
    this.listener.cdataStart();
  }

  endCDATA(): void {
    this.listener.cdataEnd();
  }

  comment(text: string): void {
    if (this.passMarkup()) this.listener.comment(text);
  }

  processingInstruction(target: string, data: string): void {
    if (this.passMarkup()) this.listener.instruction(target, data);
  }

  xmlDeclaration(version: Field, encoding: Field, standalone: number): void {
    const body = this.log.slice(0, this.endByte()).toString().slice(5, -2).trimStart();
    this.passMarkup();
    this.listener.xmlDeclaration(body, version, encoding, standalone);
  }

  startDTD(): void {
    const from = this.heldFrom as number;
    const keyword = from + this.log.slice(from, this.endByte()).indexOf('<');
    this.reportWhitespace(keyword);
    this.heldFrom = keyword + '<!DOCTYPE'.length;
    this.doctypeText = '';
  }

  endDTD(): void {
    const text = (this.doctypeText as string) + this.heldText(this.endByte() - 1);
    this.doctypeText = null;
    this.hold();
    this.listener.doctype(text);
    this.entities.rescan(); // svgo and jsdom fill ENTITIES now
    this.reader.setEntities(this.entities.packed);
  }

  skippedEntity(name: string): void {
    if (this.doctypeText === null) this.listener.unknownEntity(name);
  }

  warning(): void {
    if (this.doctypeText === null) this.listener.unknownEntity(null);
  }

  fatalError(error: SAXParseException): void {
    this.failure = error;
  }
}

/** Our explanation of an error, without the position. */
export function reasonOf(error: SAXParseException): string {
  return error.message.replace(/^<unknown>:\d+:\d+: /, '');
}

export function isStrayText(error: SAXParseException): boolean {
  if (error.code !== 'JUNK_AFTER_DOC_ELEMENT') return error.message.includes(STRAY_TEXT);
  return !error.getExcerpt()?.after.startsWith('<');
}

export const NO_RECOVERY = 'expat-sax cannot recover from a syntax error, and ignores this input';

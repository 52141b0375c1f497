// What stands behind an XMLGenerator: where the document has got to, and what may come next.
import { isAscii } from 'node:buffer';
import { encodingKey } from '../input/detect-encoding';
import { FileSink } from '../output/file-sink';
import { openSink } from '../output/open-sink';
import type { OpenSink, Output } from '../output/sink';
import type { AttributesImpl, NSName } from '../sax/attributes';
import type { Locator } from '../sax/locator';
import type { Frame } from '../xml/namespace-scope';
import { quote } from '../messages/printable';
import { isWhitespace } from '../xml/syntax';
import type { Wait } from '../sax/waiting';
import type { ByteBuffer } from './byte-buffer';
import { Committer } from './committer';
import type { EncodedName } from './encoded-name';
import { decode, encoderFor, type Encoder } from './encoder';
import { EventTags } from './event-tags';
import type { Indenter } from './indenter';
import { checkOptions } from '../messages/option-checks';
import { replacementFor, unitOf, WRITE_OBJECT_CHECKS } from './options';
import type { GeneratorOptions, WriteObjectOptions } from './options';
import { Guesses, refuse } from './refusal';
import type { SerializerOptions } from './serializer';
import { TagWriter, type TagStyle } from './tag-writer';
import defer * as indenting from './indenter';
import defer * as serializing from './serialize';

export { checkOptions } from '../messages/option-checks';
export { GENERATOR_CHECKS } from './options';

const enum Place {
  /** `startDocument` has not been called, so any content may be written. */
  Fragment,
  Prolog,
  Doctype,
  AfterDoctype,
  AfterRootStart,
}

export class EventWriter {
  private readonly writer: TagWriter;
  private readonly tags: EventTags;
  private readonly output: ByteBuffer;
  private readonly target: OpenSink;
  private readonly encoder: Encoder;
  private readonly committer: Committer;
  private readonly encoding: string;
  private readonly style: TagStyle;
  private readonly indenter: Indenter | null = null;

  private place = Place.Fragment;
  private hasWritten = false;
  /** Whether there has been an element or text. Comments before those are no complete output. */
  private hasContent = false;
  /** Whether the output is a file that will not parse, should it get more than ASCII without a declaration. */
  private lacksDeclaration: boolean;
  private hasSent = false;
  /** The calls of `object` share these, so that the same warning is not printed for each record. */
  private readonly guesses = new Guesses();
  private isFlushingItself = false;
  private hasExternalDtd = false;
  /** What the last markup lacks, and gets once we know what follows: such as a start tag's ">". */
  private unfinished = '';
  /** The last two characters of the open CDATA section, or null if none is open. */
  private cdataTail: string | null = null;
  private readonly open: EncodedName[] = [];
  /** The namespace scope around each open element. */
  private readonly outerFrames: Frame[] = [];

  /** A subclass of the owner may have its own `flush`. */
  constructor(
    target: Output,
    { encoding = 'UTF-8', indent, invalidCharacters, shortEmptyElements }: GeneratorOptions,
    private readonly owner: { flush(): unknown },
  ) {
    const encoder = (this.encoder = encoderFor(encoding));
    const opened = (this.target = openSink(target));
    this.writer = new TagWriter({ encoder, replaceInvalid: replacementFor(invalidCharacters) });
    this.writer.style = this.style = { quote: null, emptyEnd: shortEmptyElements ? '/>' : null };
    this.tags = new EventTags(this.writer);
    this.output = this.writer.out;
    this.committer = new Committer(opened.sink, this);
    this.encoding = /sig$/i.test(encoding) ? 'utf-8' : encoding;
    this.lacksDeclaration =
      opened.sink instanceof FileSink && !/^utf(8|16|32)/.test(encodingKey(encoding));
    if (indent) {
      const unit = unitOf(indent);
      this.indenter = new indenting.Indenter(unit, (text) => this.output.add(text));
    }
  }

  /** Whether an external DTD may declare an entity that is referred to here. */
  get takesReferences(): boolean {
    return this.hasExternalDtd && this.open.length > 0;
  }

  /** Whether the output so far is a whole document, or a whole fragment. */
  get isComplete(): boolean {
    const hasContent =
      this.place === Place.Fragment ? this.hasContent : this.place === Place.AfterRootStart;
    return hasContent && this.open.length === 0 && this.cdataTail === null;
  }

  /** A parse whose events go into an element of the program's own has no say over the output. */
  follow(locator: Locator): void {
    if (this.open.length === 0) this.committer.follow(locator);
  }

  flush(): Wait {
    const wait = this.output.length > 0 ? this.send() : undefined;
    if (!this.isFlushingItself) this.committer.commitNow();
    return wait;
  }

  startDocument(): Wait {
    if (this.hasWritten) refuse('the XML declaration must come first');
    this.place = Place.Prolog;
    this.lacksDeclaration = false;
    return this.write('markup', this.declaration);
  }

  endDocument(): Wait {
    this.indenter?.endDocument();
    const wait = this.flushThroughOwner();
    this.checkOutsideCdata();
    const open = this.open.at(-1)?.name ?? (this.place === Place.Doctype ? '!DOCTYPE' : null);
    if (open !== null) refuse(`the document ends while <${open}> is open`);
    this.place = Place.Fragment;
    this.hasWritten = this.hasExternalDtd = false;
    this.hasContent = true;
    const committed = this.committer.documentEnded();
    // A promise from a subclass's flush() is waited for. The reader then waits for the commit.
    return wait instanceof Promise ? wait : (committed ?? wait);
  }

  startPrefixMapping(prefix: string, uri: string): void {
    this.tags.announce(prefix, uri);
  }

  startElement(name: string | null, attrs: AttributesImpl<unknown>, expanded?: NSName): Wait {
    const { scope } = this.writer;
    const { frame } = scope;
    this.checkOutsideCdata();
    const isRoot = !this.isInContent();
    if (isRoot) this.checkRoots(1);

    const start = this.beginEvent();
    try {
      this.open.push(this.tags.write(name, attrs, expanded));
    } catch (error) {
      scope.frame = frame;
      throw this.undoEvent(start, error);
    }
    this.outerFrames.push(frame);
    this.hasContent = true;
    const mayEndEmpty = this.style.emptyEnd !== null;
    if (!mayEndEmpty) this.output.addByte(0x3e);
    if (isRoot) this.place = Place.AfterRootStart;
    this.indenter?.start(this.takeEvent(start), preservesSpace(attrs));
    const wait = this.finishEvent();
    if (mayEndEmpty) this.unfinished = '>';
    return wait;
  }

  endElement(name: string): Wait {
    this.checkOutsideCdata();
    const { open } = this;
    const element = open.length > 0 ? open[open.length - 1] : undefined;
    if (element?.name !== name) {
      refuse(`${quote(name)} is not the open element${element ? `, <${element.name}> is` : ''}`);
    }
    this.open.pop();
    this.committer.elementEnded();
    this.writer.scope.frame = this.outerFrames.pop() as Frame;
    const start = this.output.length;
    if (this.unfinished === '') this.output.addPacked(element.endTag);
    else this.writer.endEmpty(element);
    this.indenter?.end(this.output.takeSince(start));
    return this.finishEvent();
  }

  /** The open element's name, if that has this local name. */
  writtenName(localName: string): string {
    const element = this.open.at(-1);
    const isMatch = element?.localName === localName || element?.name.endsWith(`:${localName}`);
    return element && isMatch ? element.name : localName;
  }

  characters(content: string | Uint8Array): Wait {
    if (typeof content === 'object' && content instanceof Uint8Array) {
      content = decode(content, this.encoding);
    }
    if (typeof content !== 'string') refuse(`text must be a string, not a ${typeof content}`);
    if (content === '') return;
    if (this.cdataTail !== null) {
      const text = this.writer.spelling.cdata(content, this.cdataTail);
      this.cdataTail = (this.cdataTail + text).slice(-2);
      return this.write('attach', text);
    }
    if (!this.isInContent()) {
      if (!isWhitespace(content)) refuse('there can be no text outside the root element');
      return this.write('text', content);
    }
    const start = this.beginEvent();
    try {
      this.writer.text(content);
    } catch (error) {
      throw this.undoEvent(start, error);
    }
    this.hasContent ||= !isWhitespace(content);
    this.indenter?.text(this.takeEvent(start));
    return this.finishEvent();
  }

  /** The value is turned into markup first, so that nothing of one that is refused gets written. */
  object(value: object, given?: WriteObjectOptions | null): Wait {
    const options = checkOptions(given ?? {}, WRITE_OBJECT_CHECKS);
    const { writer, indenter } = this;
    this.checkOutsideCdata();
    const resolved = serializing.serializerOptionsOf(options);
    resolved.margin = indenter?.margin ?? null;
    resolved.unit = indenter?.unit ?? '';
    resolved.isRoot = !this.isInContent();
    if (options.schema) resolved.around = this.open.map(({ name }) => name);
    if (!options.errorHandler) resolved.guesses = this.guesses;
    let pieces;
    try {
      // A value is quoted as `stringify` quotes it.
      writer.style = { quote: '"', emptyEnd: this.style.emptyEnd };
      if (indenter === null && this.open.length > 0 && !options.schema) {
        return this.objectInElement(value, resolved);
      }
      pieces = serializing.serialize(writer, value, resolved, options.schema);
    } finally {
      writer.style = this.style;
    }
    this.hasContent ||= pieces.some(({ kind }) => kind !== 'markup');
    if (!this.isInContent()) {
      if (pieces.some(({ kind }) => kind === 'text')) {
        refuse('there can be no text outside the root element');
      }
      const roots = pieces.filter(({ kind }) => kind === 'element').length;
      if (roots > 0) this.checkRoots(roots);
      if (roots > 0) this.place = Place.AfterRootStart;
    }
    let wait: Wait = undefined;
    for (const { kind, markup } of pieces) wait = this.write(kind, markup) ?? wait;
    return wait;
  }

  /** Here the markup needs no more checks, so it stays in the buffer. That makes small records several times as fast. */
  private objectInElement(value: object, options: SerializerOptions): Wait {
    const start = this.beginEvent();
    try {
      serializing.serializeInPlace(this.writer, value, options);
    } catch (error) {
      throw this.undoEvent(start, error);
    }
    return this.output.length > start ? this.finishEvent() : void this.undoEvent(start, null);
  }

  instruction(target: string, data: string): Wait {
    this.checkOutsideCdata();
    return this.write('markup', this.writer.spelling.instruction(target, data));
  }

  reference(name: string): Wait {
    this.checkOutsideCdata();
    return this.write('text', `&${this.writer.spelling.name(name).name};`);
  }

  comment(content: string): Wait {
    this.checkOutsideCdata();
    return this.write('markup', this.writer.spelling.comment(content));
  }

  startCdata(): Wait {
    this.checkOutsideCdata();
    if (!this.isInContent()) refuse('there can be no CDATA section outside the root element');
    this.cdataTail = '';
    this.hasContent = true;
    return this.write('text', '<![CDATA[');
  }

  endCdata(): Wait {
    if (this.cdataTail === null) refuse('no CDATA section is open');
    this.cdataTail = null;
    return this.write('attach', ']]>');
  }

  startDoctype(name: string, publicId: string | null, systemId: string | null): Wait {
    const isFirst = this.place === Place.Fragment && !this.hasWritten;
    if (this.place !== Place.Prolog && !isFirst) {
      refuse('a DOCTYPE must come once, before the root');
    }
    const wait = this.write('markup', this.writer.spelling.doctype(name, publicId, systemId));
    this.place = Place.Doctype;
    this.hasExternalDtd = systemId !== null;
    this.unfinished = ' [';
    return wait;
  }

  endDoctype(): Wait {
    if (this.place !== Place.Doctype) refuse('no DOCTYPE is open');
    const hasSubset = this.unfinished === '';
    this.place = Place.AfterDoctype;
    this.unfinished = '';
    return this.write('attach', hasSubset ? ']>\n' : '>\n');
  }

  private send(): Wait {
    const { takes, sink } = this.target;
    if (takes === 'strings') return sink.write(this.output.takeSince(0));
    let bytes = this.output.takeBytes();
    if (this.lacksDeclaration && !isAscii(bytes)) bytes = this.withDeclaration(bytes);
    this.hasSent = true;
    return sink.write(this.encoder.encode(bytes));
  }

  private get declaration(): string {
    return `<?xml version="1.0" encoding="${this.encoding}"?>\n`;
  }

  private withDeclaration(bytes: Buffer): Buffer {
    if (this.hasSent) {
      this.output.add(bytes.toString()); // The bytes stay, so that no later call can finish the file without them.
      refuse(`a file in ${this.encoding} must declare that; call startDocument() first`);
    }
    this.lacksDeclaration = false;
    return Buffer.concat([Buffer.from(this.declaration.trimEnd()), bytes]);
  }

  private checkRoots(count: number): void {
    if (this.place === Place.Doctype) refuse('an element cannot start inside the DOCTYPE');
    if (this.place === Place.AfterRootStart || count > 1) {
      refuse('a document can have only one root element');
    }
  }

  private isInContent(): boolean {
    return this.open.length > 0 || this.place === Place.Fragment;
  }

  private checkOutsideCdata(): void {
    if (this.cdataTail !== null) refuse('a CDATA section is still open');
  }

  private write(kind: 'element' | 'markup' | 'text' | 'attach', text: string): Wait {
    const start = this.beginEvent();
    this.output.add(text);
    this.indenter?.[kind](this.takeEvent(start));
    return this.finishEvent();
  }

  /** Returns where the event begins in the output. */
  private beginEvent(): number {
    if (this.unfinished === '>') this.output.addByte(0x3e);
    else if (this.unfinished !== '') this.output.add(this.unfinished);
    return this.output.length;
  }

  private undoEvent(start: number, error: unknown): unknown {
    this.output.length = start - this.unfinished.length;
    return error;
  }

  /** Takes it out of the output again, for the indenter. */
  private takeEvent(start: number): string {
    const text = this.output.takeSince(start);
    if (this.unfinished !== '') {
      this.indenter?.attach(this.output.takeSince(start - this.unfinished.length));
    }
    return text;
  }

  private finishEvent(): Wait {
    this.unfinished = '';
    this.hasWritten = true;
    this.indenter?.release();
    if (this.open.length > 0 && !this.output.isFull) return undefined;
    const wait = this.flushThroughOwner();
    this.committer.commitIfComplete();
    return wait;
  }

  private flushThroughOwner(): Wait {
    this.isFlushingItself = true;
    try {
      return this.owner.flush() as Wait;
    } finally {
      this.isFlushingItself = false;
    }
  }
}

function preservesSpace(attrs: AttributesImpl<unknown>): boolean {
  const at = attrs.findQName('xml:space');
  return at >= 0 && attrs.valueAt(at) === 'preserve';
}

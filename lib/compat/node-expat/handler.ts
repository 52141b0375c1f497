// Turns the reader's events into those of a node-expat parser.
import type { EventEmitter } from 'node:events';
import type { AttributesImpl } from '../../sax/attributes';
import type { SAXParseException } from '../../sax/exceptions';
import type { EventLocator } from '../../front-end/front-end';
import type { Locator } from '../../sax/locator';
import { cutText } from './text-pieces';

type Field = string | null;

/** To the reader, a promise to wait for. Our driver keeps the parse where it is until `resume`. */
export const PAUSE = { then(): void {} };

export class NodeExpatHandler {
  failure: SAXParseException | null = null;
  /** Each event returns this, which is PAUSE while the parser is paused. */
  pause: typeof PAUSE | undefined = undefined;

  private locator!: EventLocator;
  private isInCdata = false;
  /** The pieces of the latest text, of which a pause may have left some for later. */
  private pieces: string[] = [];
  private emittedPieces = 0;

  constructor(private readonly emitter: EventEmitter) {}

  setDocumentLocator(locator: Locator): void {
    this.locator = locator as EventLocator;
  }

  emitPieces(): void {
    while (this.emittedPieces < this.pieces.length && !this.pause) {
      this.emitter.emit('text', this.pieces[this.emittedPieces++]);
    }
  }

  dropPieces(): void {
    this.pieces = [];
  }

  startElement(name: string, attrs: AttributesImpl): unknown {
    this.emitter.emit('startElement', name, attrs.toObject());
    return this.pause;
  }

  endElement(name: string): unknown {
    this.emitter.emit('endElement', name);
    return this.pause;
  }

  characters(text: string): unknown {
    const pieces = cutText(text, this.locator, this.isInCdata);
    if (pieces === null) {
      this.emitter.emit('text', text);
    } else {
      this.pieces = pieces;
      this.emittedPieces = 0;
      this.emitPieces();
    }
    return this.pause;
  }

  processingInstruction(target: string, data: string): unknown {
    return this.emit('processingInstruction', target, data);
  }

  comment(text: string): unknown {
    return this.emit('comment', text);
  }

  startCDATA(): unknown {
    this.isInCdata = true;
    return this.emit('startCdata');
  }

  endCDATA(): unknown {
    this.isInCdata = false;
    return this.emit('endCdata');
  }

  /** node-expat also says true where the declaration says nothing. */
  xmlDeclaration(version: Field, encoding: Field, standalone: number): unknown {
    return this.emit('xmlDecl', version, encoding, standalone !== 0);
  }

  internalEntityDecl(name: string, value: string): unknown {
    return this.entityDecl(name, value, null, null, null);
  }

  externalEntityDecl(name: string, publicId: Field, systemId: string): unknown {
    return this.entityDecl(name, null, systemId, publicId, null);
  }

  unparsedEntityDecl(name: string, publicId: Field, systemId: string, notation: string): unknown {
    return this.entityDecl(name, null, systemId, publicId, notation);
  }

  /** node-expat has no event for it. */
  warning(): void {}

  fatalError(error: SAXParseException): void {
    this.failure = error;
  }

  private entityDecl(name: string, value: Field, ...ids: Field[]): unknown {
    const isParameter = name.startsWith('%');
    return this.emit(
      'entityDecl',
      isParameter ? name.slice(1) : name,
      isParameter,
      value,
      null,
      ...ids,
    );
  }

  private emit(event: string, ...args: unknown[]): unknown {
    this.emitter.emit(event, ...args);
    return this.pause;
  }
}

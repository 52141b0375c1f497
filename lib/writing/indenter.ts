// Implements the generator's option `indent`.
import { isWhitespace } from '../xml/syntax';
import { refuse } from './refusal';

/** Whether an element has text shows only at its end, so up to this many characters are held back. */
const MAX_HELD = 4 << 20;

/** Indentation beyond this width counts as held, because it can be far longer than the markup. */
const USUAL_WIDTH = 32;

/** A place between two pieces of markup, with the whitespace that stood there. */
interface Gap {
  original: string;
  depth: number;
}

interface Frame {
  /** Where its content begins among the pieces, and among the characters; -1 once some has gone out. */
  firstPiece: number;
  firstCharacter: number;
  hasMarkup: boolean;
  /** Whether it has a child element or a line break. Comments alone are no reason to add any. */
  isLaidOut: boolean;
}

/** Indents the content of elements that have no text. Whitespace with a line end counts as none. */
export class Indenter {
  private pieces: (string | Gap)[] = [];
  private characters = 0;
  private released = 0;
  private readonly open: Frame[] = [];
  /** How many elements are open around the content that has text, and is left as it is. */
  private textDepth = Infinity;
  private space = '';
  private isAtLineStart = true;
  lineEnd = '\n';

  /** In a fragment the top level is content, which may turn out to have text like an element's. */
  constructor(
    readonly unit: string,
    private readonly write: (text: string) => void,
    private readonly isFragment = false,
  ) {}

  /** The line end and indentation of the next element, or null if that stands in text. */
  get margin(): string | null {
    const depth = this.open.length;
    return depth >= this.textDepth ? null : this.lineEnd + this.unit.repeat(depth);
  }

  /** Adds a start tag, or a whole element that is indented already. */
  element(text: string): void {
    if (this.open.length > 0) this.open[this.open.length - 1].isLaidOut = true;
    this.markup(text);
  }

  start(tag: string, preservesSpace: boolean): void {
    this.element(tag);
    this.open.push({
      firstPiece: this.pieces.length,
      firstCharacter: this.characters,
      hasMarkup: false,
      isLaidOut: false,
    });
    if (preservesSpace) this.textDepth = Math.min(this.textDepth, this.open.length);
  }

  end(tag: string): void {
    const frame = this.open[this.open.length - 1];
    if (frame.hasMarkup) this.addGap(this.open.length - 1);
    if (frame.hasMarkup && !frame.isLaidOut && frame.firstPiece >= 0) this.keepAsItIs();
    this.attach(tag);
    if (this.open.length === this.textDepth) this.textDepth = Infinity;
    this.open.pop();
  }

  /** Adds a comment, an instruction or a start tag, which takes a line of its own. */
  markup(text: string): void {
    this.addGap(this.open.length);
    if (this.open.length > 0) this.open[this.open.length - 1].hasMarkup = true;
    this.attach(text);
  }

  text(text: string): void {
    if (this.open.length < this.textDepth && isWhitespace(text) && this.space.length < MAX_HELD) {
      this.space += text;
    } else {
      this.keepAsItIs();
      this.attach(text);
    }
  }

  /** Adds text that must stay on the line of the piece before it. */
  attach(text: string): void {
    const piece = this.space + text;
    this.space = '';
    this.pieces.push(piece);
    this.characters += piece.length;
    if (piece !== '') this.isAtLineStart = piece.endsWith('\n');
  }

  endDocument(): void {
    if (this.open.length === 0 && !this.isAtLineStart && this.textDepth > 0) {
      this.pieces.push(this.lineEnd);
    }
    this.space = '';
    this.isAtLineStart = true;
    this.textDepth = Infinity;
    this.writeUpTo(this.pieces.length);
  }

  /** Writes out what is settled, and what cannot be held any longer. */
  release(): void {
    if (this.open.length === 0 && !this.isFragment) return this.writeUpTo(this.pieces.length);
    if (this.characters - this.released < MAX_HELD) return;
    const young = this.open.find(
      ({ firstCharacter }) => this.characters - firstCharacter < MAX_HELD / 2,
    );
    this.released = young?.firstCharacter ?? this.characters;
    this.writeUpTo(young?.firstPiece ?? this.pieces.length);
  }

  private addGap(depth: number): void {
    const isInContent = this.open.length > 0 || this.isFragment;
    if (isInContent && this.space !== '' && !/[\r\n]/.test(this.space)) this.keepAsItIs();
    if (this.open.length >= this.textDepth) return;
    if (this.open.length > 0 && this.space !== '') this.open[this.open.length - 1].isLaidOut = true;
    if (this.open.length === 0 && this.isAtLineStart) {
      if (this.isFragment) this.pieces.push(this.space);
    } else {
      this.pieces.push({ original: this.space, depth });
      this.characters += Math.max(depth * this.unit.length - USUAL_WIDTH, 0);
    }
    this.characters += this.space.length;
    this.space = '';
  }

  private keepAsItIs(): void {
    if (this.open.length >= this.textDepth) return;
    const frame = this.open.at(-1);
    if (frame && frame.firstPiece < 0 && frame.hasMarkup) {
      refuse('an element has text after megabytes of children, which have been indented already');
    }
    this.textDepth = this.open.length;
    const inside = this.pieces.splice(Math.max(frame?.firstPiece ?? 0, 0));
    this.pieces.push(
      inside.reduce<string>(
        (all, piece) => all + (typeof piece === 'string' ? piece : piece.original),
        '',
      ),
    );
  }

  private writeUpTo(count: number): void {
    for (const piece of this.pieces.splice(0, count)) {
      this.write(typeof piece === 'string' ? piece : this.lineEnd + this.unit.repeat(piece.depth));
    }
    for (const frame of this.open) frame.firstPiece = Math.max(frame.firstPiece - count, -1);
  }
}

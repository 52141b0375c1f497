// An element that an edit holds: where it stands in the source, what it contains, and what is to change.
import type { ElementName } from '../objects/paths';
import type { AttributesImpl } from '../sax/attributes';
import type { EventLocator } from '../sax/front-end';
import type { SourceLog } from '../sax/source-log';
import type { Piece } from '../saxutils/serializer';

/** A namespace declaration in the document, and those that are in force around it. */
export interface Binding {
  prefix: string;
  uri: string;
  /** The depth of the element that declares it. */
  depth: number;
  outer: Binding | null;
}

/** Content that a rule has added. It is parsed only if a rule reads it again. */
export interface Addition {
  pieces: Piece[];
  scope: Binding | null;
  parsed: (ElementNode | string)[] | null;
}

export interface AttributeChange {
  /** The name that the program uses, and the one in the document. */
  key: string;
  written: string;
  /** This is null if the attribute is removed. */
  value: string | null;
}

/** What rules have added in and around an element. The lists are in document order. */
export class Changes {
  readonly before: Addition[] = [];
  readonly after: Addition[] = [];
  prepended: Addition[] = [];
  appended: Addition[] = [];
  /** Whether the element's original content is dropped. */
  isEmptied = false;
}

export class ElementNode {
  readonly children: (ElementNode | string)[] = [];
  readonly outermost: ElementNode;
  line = 0;
  column = 0;
  /** The byte indexes of the start tag's start and end, and of the end tag's. */
  from = 0;
  contentFrom = 0;
  contentTo = 0;
  to = 0;
  isEmptyElementTag = false;
  defaultedAttributes = 0;
  /** Why the element has no bytes of its own that could be changed, or null if it has. */
  fixedBecause: string | null = null;

  /** Whether any of the first so many children is text. This keeps many additions linear. */
  hasText = false;
  checkedChildren = 0;

  attributeChanges: AttributeChange[] | null = null;
  changes: Changes | null = null;
  isRemoved = false;
  /** Whether the changes have gone to the output. Only the outermost element has this set. */
  isWritten = false;

  constructor(
    readonly name: ElementName,
    readonly writtenName: string,
    readonly attributes: AttributesImpl<unknown>,
    readonly parent: ElementNode | null,
    public scope: Binding | null,
    /** How many elements of the document are open around it. */
    readonly depth: number,
  ) {
    this.outermost = parent?.outermost ?? this;
  }

  /** The declarations that are in force beside the element. */
  get outerScope(): Binding | null {
    let { scope } = this;
    while (scope?.depth === this.depth) scope = scope.outer;
    return scope;
  }

  /** Takes the place of the start tag that is being reported. */
  locate(locator: EventLocator, source: SourceLog): void {
    const { line, column, byteIndex } = locator.start();
    this.line = line;
    this.column = column;
    if (locator.isInExternalEntity || source.byteAt(byteIndex) !== 0x3c) {
      this.fixedBecause = 'it comes from an entity';
      this.from = locator.isInExternalEntity ? source.keepFrom : byteIndex;
      return;
    }
    this.from = byteIndex;
    this.contentFrom = locator.end();
    this.isEmptyElementTag = locator.isEmptyElementTag;
    this.defaultedAttributes = locator.defaultedAttributes;
  }
}

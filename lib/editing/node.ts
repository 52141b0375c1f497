// The elements of an edit: where each stands in the source, what it contains, and what is to change.
import { indexOfAttribute, type EventLocator, type TagAttributes } from '../front-end/front-end';
import type { Name } from '../xml/name';
import type { Frame } from '../xml/namespace-scope';
import type { SourceLog } from '../front-end/source-log';
import type { Piece } from '../writing/serializer';
import type { TagStyle } from '../writing/tag-writer';
import { EditedAttributes } from './attributes';

/** What is known of any open element, or of the document. It is also the frame of its declarations. */
export class OpenElement implements Frame {
  readonly height: number;
  declarations: Frame['declarations'] = null;
  preservesSpace = false;
  /** The byte index of the first text directly inside it that is more than whitespace. */
  textFrom: number | null = null;
  isClosed = false;

  constructor(
    readonly outer: OpenElement | null,
    attributes: TagAttributes | null,
  ) {
    this.height = outer === null ? 0 : outer.height + 1;
    const declarations = attributes?.declarations;
    if (declarations) {
      this.declarations = new Map(declarations.map(({ prefix, uri }) => [prefix, uri]));
    }
  }

  noteXmlSpace(attributes: TagAttributes): void {
    const at = indexOfAttribute(attributes, 'xml:space');
    this.preservesSpace =
      at < 0 ? this.outer?.preservesSpace === true : attributes.valueAt(at) === 'preserve';
  }
}

/** A comment, a CDATA section or an instruction, under the name that it has in a tree. */
export interface Leaf {
  name: string;
  text: string;
}

export type Child = ElementNode | Leaf | string;

/** Content that a rule has added. */
export interface Addition {
  /** Its markup as it is, and as it is on lines of its own. The text around it decides later between them. */
  pieces: Piece[];
  indented: Piece[];
  /** It is parsed only if a rule reads it again, from this markup if its own would need the DTD. */
  parsed: Child[] | null;
  selfContained: string | null;
}

/** What rules have added in and around an element. Each list is in the order of the calls. */
export class Changes {
  readonly before: Addition[] = [];
  readonly after: Addition[] = [];
  prepended: Addition[] = [];
  appended: Addition[] = [];
  /** Whether the element's original content is dropped. */
  isEmptied = false;

  get addsContent(): boolean {
    return [...this.prepended, ...this.appended].some(({ pieces }) =>
      pieces.some(({ kind }) => kind !== 'markup'),
    );
  }
}

/** Where a call of `find` has stopped. `otherChanges` counts the edit's changes to all other elements. */
interface Search {
  path: string;
  found: ElementNode;
  rest: Generator<ElementNode, undefined>;
  otherChanges: number;
}

/** An element that a rule can get. */
export class ElementNode extends OpenElement {
  declare readonly outer: OpenElement;
  readonly attributes: EditedAttributes;
  children: Child[] | null = null;
  /** The outermost element that is held with it, which may be itself. */
  outermost: ElementNode = this;
  line = 0;
  column = 0;
  /** The byte indexes of the start tag's start and end, and of the end tag's. */
  from = 0;
  contentFrom = 0;
  contentTo = 0;
  to = 0;
  isEmptyElementTag = false;
  /** Why the element has no bytes of its own that could be changed, or null if it has. */
  fixedBecause: string | null = null;
  /** How many repairs the document had before its start tag, after that, and after its end. */
  repairs: [before: number, inTag: number, atEnd: number] | null = null;
  /** Whether its content ends in markup that `recover` has had to close, and that would swallow any more. */
  endsOpen = false;
  /** Whether its text is the schema's default, and not in the source. */
  hasDefaultText = false;
  style: TagStyle | null = null;
  lastSearch: Search | null = null;

  /** The name in the source, if a rule has given it another. */
  oldName: Name | null = null;
  changes: Changes | null = null;
  changeCount = 0;
  isRemoved = false;
  /**
   * Only the outermost element has these: whether a rule has changed an element inside it, whether the changes
   * have gone to the output, and its source.
   */
  hasChangesInside = false;
  isWritten = false;
  source: SourceLog | null = null;

  constructor(
    outer: OpenElement,
    /** The name as it is written. */
    public name: Name,
    attributes: TagAttributes,
    /** The indexes of the rules whose paths it matches. */
    readonly matches: readonly number[],
  ) {
    super(outer, attributes);
    this.attributes = new EditedAttributes(attributes);
  }

  get lacksEndTag(): boolean {
    return this.contentTo === this.to && !this.isEmptyElementTag;
  }

  get isTagRepaired(): boolean {
    return this.repairs !== null && this.repairs[1] > this.repairs[0];
  }

  get isRepaired(): boolean {
    return this.repairs !== null && this.repairs[2] > this.repairs[0];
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
  }
}

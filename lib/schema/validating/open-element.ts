// What the validator knows of an element that is open. One object for each depth is used again and again.
import type { NSName } from '../../sax/attributes';
import { shorten } from '../../sax/printable';
import type { SchemaInfo } from '../../sax/schema-info';
import { tag } from '../../validation/context';
import type { ElementDeclaration, SimpleType } from '../components';
import type { ContentState, Leaf } from '../content-model';
import { faultOf, typedValue } from '../datatypes/values';
import type { Assessment, Subject } from './assessment';
import { attributeDeclarationFor, rulesOf, SKIPPED, type TypeRules } from './type-rules';

/** An element counts so many names of its children for their paths. Any others get no index. */
const MAX_COUNTED_NAMES = 256;

export class OpenElement implements SchemaInfo, Subject {
  name: NSName = [null, ''];
  qname = '';
  declaration: ElementDeclaration | null = null;
  rules: TypeRules = SKIPPED;
  /** The state of its content model. It becomes null after a wrong child, so that one fault is one error. */
  state: ContentState<TypeRules> | null = null;
  /** The members of an <all> group that have come. */
  seen: Set<Leaf> | null = null;
  /** Its text so far. That is gathered only if something depends on it. */
  text = '';
  needsText = false;
  hasText = false;
  hasChildren = false;
  /** Whether its content has a violation, so that its value is not checked, and wrong text is not reported again. */
  hasFault = false;
  mayRepeat = false;
  isNil = false;
  hasOwnAttributes = false;
  defaultedAttributes = 0;
  hasDefaultText = false;

  private index = 0;
  private knownPath = '';
  private readonly childNames: string[] = [];
  private readonly childCounts: number[] = [];
  private countedNames = 0;

  constructor(
    readonly parent: OpenElement | null,
    /** It is 0 for the document, which stands around the root. */
    readonly depth: number,
    private readonly assessment: Assessment,
  ) {}

  get form(): SchemaInfo['form'] {
    const { rules, declaration } = this;
    // The type that xsi:type names may be a simple one, but the document must not decide the shape.
    const isObjectAsDeclared =
      declaration !== null &&
      declaration.type !== rules.type &&
      rulesOf(declaration.type).form === 'object';
    return isObjectAsDeclared ? 'object' : rules.form;
  }

  get takesText(): boolean {
    return this.rules.takesText;
  }

  get description(): string {
    return tag(this.qname);
  }

  /** A path such as `/order/item[2]`. Only an element that may repeat, or that does, has an index. */
  get path(): string {
    const unnamed: OpenElement[] = [];
    for (let at = this as OpenElement; at.parent && at.knownPath === ''; at = at.parent) {
      unnamed.push(at);
    }
    for (const element of unnamed.reverse()) {
      const { parent, qname, index, mayRepeat } = element;
      element.knownPath = `${parent?.knownPath}/${shorten(qname)}${index > (mayRepeat ? 0 : 1) ? `[${index}]` : ''}`;
    }
    return this.knownPath;
  }

  /** `isFirst` says that the content model has shown that no sibling before it has its name. */
  begin(name: NSName, qname: string, mayRepeat: boolean, isFirst: boolean): void {
    this.name = name;
    this.qname = qname;
    this.mayRepeat = mayRepeat;
    this.index = (this.parent as OpenElement).countChild(qname, isFirst);
    this.text = this.knownPath = '';
    this.hasText = this.hasChildren = this.hasFault = this.isNil = this.hasDefaultText = false;
    this.defaultedAttributes = this.countedNames = 0;
    this.hasOwnAttributes = false;
    this.seen = this.declaration = null;
  }

  typedText(text: string): unknown {
    return this.typed(this.hasFault ? null : this.rules.simpleType, text);
  }

  typedAttribute(name: NSName, value: string): unknown {
    return this.typed(
      attributeDeclarationFor(this.rules, name, this.assessment.components)?.type ?? null,
      value,
    );
  }

  private typed(type: SimpleType | null, text: string): unknown {
    const { prefixes, faults } = this.assessment;
    if (type === null || (faults > 0 && faultOf(type, text, prefixes) !== null)) return text;
    return typedValue(type, text, prefixes);
  }

  private countChild(qname: string, isFirst: boolean): number {
    const { childNames, childCounts, countedNames } = this;
    for (let i = isFirst ? 0 : countedNames; i-- > 0;) {
      if (childNames[i] === qname) return ++childCounts[i];
    }
    if (countedNames === MAX_COUNTED_NAMES) return 0;
    childNames[this.countedNames++] = qname;
    return (childCounts[countedNames] = 1);
  }
}

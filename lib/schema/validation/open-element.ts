// What the validator knows of an element that is open. One object for each depth is used again and again.
import { Name } from '../../xml/name';
import { shorten } from '../../messages/printable';
import type { Conversion, SchemaInfo } from '../../front-end/schema-info';
import { tag } from '../../front-end/violations';
import type { SimpleType, ValueConstraint } from '../components';
import type { ContentState, Leaf } from '../content-model';
import { convertedValue, faultOf } from '../datatypes/values';
import { isDerived } from '../derivation';
import type { Assessment } from './assessment';
import type { Subject } from './reports';
import type { ElementRules, TypeRules } from './type-rules';

const NO_NAME = new Name('');

/** An element counts so many names of its children for their paths. Any others get no index. */
const MAX_COUNTED_NAMES = 256;

/** An `xsi:type` must not make a number of what is declared as a decimal, which a program expects as a string. */
function convertingType(declared: SimpleType, actual: SimpleType): SimpleType {
  const member = declared.memberTypes?.find((candidate) => isDerived(actual, candidate));
  if (member) return convertingType(member, actual);
  return declared.primitive === 'decimal' ? declared : actual;
}

export class OpenElement implements SchemaInfo, Subject {
  name = NO_NAME;
  /** The rules that its name gives it, and those of its actual type. */
  declared: ElementRules;
  rules: TypeRules;
  /** Whether it stands around the elements that are validated, as the document does. */
  isOutside = true;
  /** How many faults the document had before it. */
  faultsBefore = 0;
  /** The state of its content model. It becomes null after a wrong child, so that one fault is one error. */
  state: ContentState<ElementRules> | null = null;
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
  ) {
    this.declared = assessment.book.undeclared.skip;
    this.rules = this.declared.type;
  }

  get form(): SchemaInfo['form'] {
    // The type that xsi:type names may be a simple one, but the document must not decide the shape.
    return this.declared.type.form === 'object' ? 'object' : this.rules.form;
  }

  get takesText(): boolean {
    return this.rules.takesText;
  }

  get description(): string {
    return tag(this.name.qname);
  }

  /** A path such as `/order/item[2]`. Only an element that may repeat, or that does, has an index. */
  get path(): string {
    const unnamed: OpenElement[] = [];
    for (let at = this as OpenElement; at.parent && at.knownPath === ''; at = at.parent) {
      unnamed.push(at);
    }
    for (const element of unnamed.reverse()) {
      const { parent, name, index, mayRepeat } = element;
      element.knownPath = `${parent?.knownPath}/${shorten(name.qname)}${index > (mayRepeat ? 0 : 1) ? `[${index}]` : ''}`;
    }
    return this.knownPath;
  }

  /** `isFirst` says that the content model has shown that no sibling before it has its name. */
  begin(name: Name, mayRepeat: boolean, isFirst: boolean): void {
    this.name = name;
    this.mayRepeat = mayRepeat;
    this.index = (this.parent as OpenElement).countChild(name.qname, isFirst);
    this.knownPath = '';
    this.hasText = this.hasChildren = this.hasFault = this.isNil = this.hasDefaultText = false;
    this.defaultedAttributes = this.countedNames = 0;
    this.hasOwnAttributes = this.isOutside = false;
    this.seen = null;
  }

  convertText(text: string, how: Conversion): unknown {
    const given = this.hasDefaultText ? this.declared.declaration?.value : null;
    const [declared, actual] = [this.declared.type.simpleType, this.rules.simpleType];
    const type =
      declared && actual && declared !== actual && this.rules.type.kind === 'simple'
        ? convertingType(declared, actual)
        : actual;
    return this.converted(this.hasFault ? null : type, text, given, how);
  }

  convertAttribute(name: Name, value: string, isDefault: boolean, how: Conversion): unknown {
    const { declaration } = this.rules.attribute(name);
    return declaration
      ? this.converted(declaration.type, value, isDefault ? declaration.value : null, how)
      : value;
  }

  /** A default that the schema has `given` has the schema's own prefixes. */
  private converted(
    type: SimpleType | null,
    text: string,
    given: ValueConstraint | null | undefined,
    how: Conversion,
  ): unknown {
    const { assessment } = this;
    const prefixes = given?.prefixes ?? assessment;
    if (type === null || (assessment.faults > 0 && faultOf(type, text, prefixes) !== null)) {
      return text;
    }
    return convertedValue(type, text, prefixes, how);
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

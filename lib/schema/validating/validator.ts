// Validates the elements of one document as their events come (Part 1, sections 3.3.4 and 3.4.4).
import type { AttributesNSImpl, NSName } from '../../sax/attributes';
import { quote } from '../../sax/printable';
import { isWhitespace } from '../../sax/syntax';
import {
  keyOf,
  XSI_NAMESPACE,
  type ValueConstraint,
  type Wildcard,
  type Named,
  type TypeDefinition,
} from '../components';
import type { ContentModel, ContentState } from '../content-model';
import { BUILT_INS } from '../datatypes/built-ins';
import { PRIMITIVES } from '../datatypes/primitives';
import { collapse } from '../datatypes/values';
import { describeType, isDerived } from '../derivation';
import type { Assessment, Subject } from './assessment';
import { AttributeChecker } from './attributes';
import { expectedChildren, expectedGlobals, missingMembers } from './expectations';
import { Identities } from './identities';
import { OpenElement } from './open-element';
import { LAX, rulesOf, SKIPPED, UNDECLARED, type TypeRules } from './type-rules';

const named = ([uri, name]: NSName): Named => ({ namespace: uri ?? '', name });

export class Validator {
  /** The innermost open element. */
  current: OpenElement;
  private readonly elements: OpenElement[];
  private readonly attributes: AttributeChecker;
  private identities: Identities | null = null;

  constructor(private readonly assessment: Assessment) {
    this.elements = [(this.current = new OpenElement(null, 0, assessment))];
    this.attributes = new AttributeChecker(assessment);
  }

  /** Returns the attributes with their defaults. */
  startElement(name: NSName, qname: string, attrs: AttributesNSImpl): AttributesNSImpl {
    const { assessment, elements, current: parent } = this;
    if (parent.depth + 1 === elements.length) {
      elements.push(new OpenElement(parent, parent.depth + 1, assessment));
    }
    const element = (this.current = elements[parent.depth + 1]);
    const faultsBefore = assessment.faults;
    let rules = this.place(element, parent, name, qname);
    parent.hasChildren = true;
    if (assessment.hasXsi && rules !== SKIPPED) rules = this.applyXsi(element, rules, attrs);
    if (rules === UNDECLARED || rules.isAbstract || element.declaration?.isAbstract) {
      rules = this.refuse(element, rules);
    }
    if (rules === SKIPPED) element.declaration = null;
    const { declaration } = element;
    element.rules = rules;
    element.state = rules.model === null || element.isNil ? null : rules.model.automaton.start;
    element.needsText = rules.checksText || declaration?.value?.isFixed === true;

    if (rules !== SKIPPED && (attrs.list.length > 0 || rules.uses.length > 0)) {
      attrs = this.attributes.check(element, attrs);
    }
    if (declaration !== null && declaration.identityConstraints.length > 0) {
      this.identities ??= new Identities(assessment);
    }
    this.identities?.startElement(element, attrs, faultsBefore);
    return attrs;
  }

  characters(text: string): void {
    const element = this.current;
    if (text === '') return;
    if (element.rules.takesText && !element.isNil && element.depth > 0) {
      element.hasText = true;
      if (
        element.needsText &&
        (element.text += text).length > this.assessment.parse.limits.valueBytes
      ) {
        this.assessment.exceed('valueBytes');
      }
    } else if (!element.hasFault) {
      const takesElements = element.rules.model !== null && !element.isNil;
      if (takesElements && (this.assessment.parse.locator.isIndentation || isWhitespace(text))) {
        return;
      }
      this.reportText(element, text, takesElements);
    }
  }

  private reportText(element: OpenElement, text: string, takesElements: boolean): void {
    const expected = takesElements
      ? 'only elements'
      : `it to be empty${element.isNil ? ', because it is nil' : ''}`;
    const subject = element.depth > 0 ? element.description : 'the top level';
    this.fault(
      element,
      `${subject} has the text ${quote(text.trim() || text)}; expected ${expected}`,
    );
  }

  /** Reports text that is not there to be checked. */
  skippedEntity(name: string): void {
    const element = this.current;
    if (element.rules !== SKIPPED) {
      this.fault(
        element,
        `the entity ${quote(name)} is not read, so ${element.description} cannot be checked`,
      );
    }
  }

  /** Returns the default that stands for the content of an empty element, or null. */
  endElement(): string | null {
    const { assessment, current: element } = this;
    const { rules, state, declaration } = element;
    this.current = element.parent as OpenElement;
    if (state !== null && (!state.isFinal || rules.model?.all)) this.checkComplete(element, state);
    if (declaration !== null && declaration.value !== null) {
      this.checkConstrainedText(element, declaration.value);
    } else if (rules.checksText && !rules.acceptor?.accepts(element.text, assessment.prefixes)) {
      this.checkText(element, null);
    }
    if (this.identities?.isIdle === false) this.identities.endElement(element);
    if (element.depth === 1) assessment.endRoot();
    return element.hasDefaultText && element.text !== '' ? element.text : null;
  }

  private checkComplete(element: OpenElement, state: ContentState<TypeRules>): void {
    if (state.isFinal && missingMembers(element).length === 0) return;
    const expected = expectedChildren(element, state, null, this.assessment);
    this.assessment.hasGaps = true;
    this.fault(element, `${element.description} ends too early; expected ${expected}`);
  }

  private checkConstrainedText(element: OpenElement, value: ValueConstraint): void {
    const { rules, hasText, hasChildren, isNil } = element;
    element.hasDefaultText = rules.takesText && !hasText && !hasChildren && !isNil;
    if (element.hasDefaultText) element.text = value.text;
    // The schema has checked its own default, unless xsi:type has changed the type.
    const isChecked =
      element.hasDefaultText && rules.type === element.declaration?.type && rules.acceptor !== null;
    if (element.needsText && !isChecked) this.checkText(element, value);
  }

  private checkText(element: OpenElement, value: ValueConstraint | null): void {
    const { rules, text, hasChildren } = element;
    if (element.isNil || element.hasFault) return;
    if (rules.simpleType !== null) {
      this.assessment.checkValue(rules.simpleType, text, value, element);
    } else if (value?.isFixed && (hasChildren || text !== value.text)) {
      const found = hasChildren ? 'has elements' : `is ${quote(text)}`;
      this.fault(element, `${element.description} ${found}; expected ${quote(value.text)}`);
    }
  }

  /** Begins an element in its parent's content, and returns the rules that its name gives it there. */
  private place(element: OpenElement, parent: OpenElement, name: NSName, qname: string): TypeRules {
    const { state, rules } = parent;
    const model = rules.model as ContentModel<TypeRules>;
    const transition = state === null || rules === SKIPPED ? null : model.advance(state, name);
    if (transition === null || (model.all !== null && parent.seen?.has(transition.term))) {
      return this.placeOutsideModel(element, parent, name, qname);
    }
    const { mayRepeat, match } = transition;
    element.begin(name, qname, mayRepeat && rules !== LAX, !mayRepeat);
    parent.state = transition.state;
    if (model.all !== null) (parent.seen ??= new Set()).add(transition.term);
    if (match.kind === 'wildcard') return this.findGlobal(element, match.processContents);
    element.declaration = match;
    return (transition.rules ??= rulesOf(match.type));
  }

  /** This is for the root, for content that is skipped, and for a child that the model does not allow. */
  private placeOutsideModel(
    element: OpenElement,
    parent: OpenElement,
    name: NSName,
    qname: string,
  ): TypeRules {
    const model = parent.rules === SKIPPED ? null : parent.rules.model;
    const match = model?.find(named(name)) ?? null;
    element.begin(name, qname, match !== null && model?.mayRepeat(match) === true, false);
    if (parent.depth === 0) return this.findGlobal(element, 'strict');
    if (parent.rules !== SKIPPED) this.reportMisplaced(element, parent, parent.state);
    return match?.kind === 'element' ? rulesOf((element.declaration = match).type) : SKIPPED;
  }

  private findGlobal(
    element: OpenElement,
    processContents: Wildcard['processContents'],
  ): TypeRules {
    if (processContents === 'skip') return SKIPPED;
    element.declaration =
      this.assessment.components.elements.get(keyOf(named(element.name))) ?? null;
    if (element.declaration) return rulesOf(element.declaration.type);
    return processContents === 'lax' ? LAX : UNDECLARED;
  }

  private reportMisplaced(
    element: OpenElement,
    parent: OpenElement,
    state: ContentState<TypeRules> | null,
  ): void {
    const { assessment } = this;
    assessment.hasGaps = true;
    parent.state = null;
    if (state === null && (parent.hasFault || (parent.rules.model !== null && !parent.isNil))) {
      return;
    }
    parent.hasFault = true;
    let expected = parent.isNil
      ? 'nothing, because that is nil'
      : parent.rules.takesText
        ? 'only text'
        : 'nothing';
    if (state !== null) expected = expectedChildren(parent, state, element.name, assessment);
    assessment.violateAt(
      element.path,
      `${element.description} is not allowed here in ${parent.description}; expected ${expected}`,
    );
  }

  /** Follows `xsi:type` and `xsi:nil`, and returns the rules that hold then. */
  private applyXsi(element: OpenElement, declared: TypeRules, attrs: AttributesNSImpl): TypeRules {
    let rules = declared;
    for (let at = 0; at < attrs.list.length && rules !== SKIPPED; at += 2) {
      const name = attrs.nameAt(at);
      if (declared.attributeNamed(name) !== null || name[0] !== XSI_NAMESPACE) continue;
      const subject = this.attributes.subject(element, attrs.qnameAt(at));
      if (name[1] === 'nil') this.applyNil(element, attrs.valueAt(at), subject);
      if (name[1] !== 'type') continue;
      const type = this.typeNamed(element, attrs.valueAt(at), subject);
      rules = type ? rulesOf(type) : SKIPPED;
      this.assessment.hasGaps ||= type === null;
    }
    return rules;
  }

  private applyNil(element: OpenElement, value: string, subject: Subject): void {
    const { assessment } = this;
    const { declaration } = element;
    if (!assessment.checkValue(BUILT_INS.boolean, value, null, subject)) {
      return void (element.hasFault = true);
    }
    if (declaration === null) return;
    element.isNil = PRIMITIVES.boolean.canonical(collapse(value)) === 'true';
    if (declaration.isNillable && !(element.isNil && declaration.value?.isFixed)) return;
    const reason = declaration.isNillable ? 'has a fixed value' : 'is not nillable';
    assessment.violateAt(subject.path, `${element.description} ${reason}; expected no xsi:nil`);
    [element.isNil, element.hasFault] = [false, true];
  }

  private typeNamed(
    { declaration }: OpenElement,
    value: string,
    subject: Subject,
  ): TypeDefinition | null {
    const { assessment } = this;
    if (!assessment.checkValue(BUILT_INS.QName, value, null, subject)) return null;
    const type = assessment.components.types.get(
      PRIMITIVES.QName.canonical(collapse(value), assessment.prefixes),
    );
    let expected = 'a type that the schema defines';
    if (type) {
      if (declaration === null) return type;
      const base = declaration.type;
      if (
        isDerived(type, base, [
          ...declaration.block,
          ...(base.kind === 'complex' ? base.block : []),
        ])
      ) {
        return type;
      }
      expected = `a type that may stand for ${describeType(base)}`;
    }
    assessment.violateAt(
      subject.path,
      `${subject.description} is ${quote(value)}; expected ${expected}`,
    );
    return null;
  }

  private fault(element: OpenElement, explanation: string): void {
    element.hasFault = true;
    this.assessment.violateAt(element.path || '/', explanation);
  }

  /** Reports an element that has no usable type. Nothing inside it is checked. */
  private refuse(element: OpenElement, rules: TypeRules): TypeRules {
    if (rules === SKIPPED) return rules; // Its xsi:type has been reported.
    let problem = 'is abstract; expected xsi:type to name a type derived from its own';
    if (element.declaration?.isAbstract) {
      problem = 'is abstract; expected a member of its substitution group';
    }
    if (rules === UNDECLARED) {
      problem = `is not declared; expected ${expectedGlobals(element, this.assessment)}`;
    }
    this.assessment.hasGaps = true;
    this.fault(element, `${element.description} ${problem}`);
    return SKIPPED;
  }
}

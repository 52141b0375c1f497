// Validates the elements of one document as their events come (Part 1, sections 3.3.4 and 3.4.4).
import type { AttributesNSImpl, NSName } from '../../sax/attributes';
import { quote } from '../../sax/printable';
import { isWhitespace } from '../../sax/syntax';
import {
  keyOf,
  XSI_NAMESPACE,
  type ElementDeclaration,
  type Named,
  type TypeDefinition,
} from '../components';
import type { ContentModel, ContentState, Leaf } from '../content-model';
import { BUILT_INS } from '../datatypes/built-ins';
import { PRIMITIVES } from '../datatypes/primitives';
import { collapse } from '../datatypes/values';
import { describeType, isDerived } from '../derivation';
import type { Assessment, Subject } from './assessment';
import { AttributeChecker } from './attributes';
import { expectedChildren, expectedGlobals, missingMembers } from './expectations';
import { Identities } from './identities';
import { OpenElement } from './open-element';
import { LAX, rulesOf, SKIPPED, type TypeRules } from './type-rules';

/** The root may be any element that has a global declaration. */
const ANY_ROOT: Leaf = {
  kind: 'wildcard',
  isNegated: true,
  namespaces: [],
  processContents: 'strict',
};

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
    const match = this.place(element, parent, name, qname);
    parent.hasChildren = true;

    const declaration =
      match === null
        ? null
        : match.kind === 'element'
          ? match
          : match.processContents === 'skip'
            ? null
            : this.globalNamed(name);
    let rules = declaration
      ? rulesOf(declaration.type)
      : match?.kind === 'wildcard' && match.processContents !== 'skip'
        ? LAX
        : SKIPPED;
    element.declaration = declaration;
    if (rules !== SKIPPED && attrs.list.length > 0) rules = this.applyXsi(element, rules, attrs);
    if (rules === LAX && match?.kind === 'wildcard' && match.processContents === 'strict') {
      rules = this.skip(
        element,
        `${element.description} is not declared; expected ${expectedGlobals(element, assessment)}`,
      );
    } else if (rules !== SKIPPED && (rules.isAbstract || declaration?.isAbstract)) {
      const expected = declaration?.isAbstract
        ? 'a member of its substitution group'
        : 'xsi:type to name a type derived from its own';
      rules = this.skip(element, `${element.description} is abstract; expected ${expected}`);
    }
    if (rules === SKIPPED) element.declaration = null;
    element.rules = rules;
    element.state = rules.model === null || element.isNil ? null : rules.model.automaton.start;
    element.needsText = rules.checksText || element.declaration?.value?.isFixed === true;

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
      const expected = takesElements
        ? 'only elements'
        : `it to be empty${element.isNil ? ', because it is nil' : ''}`;
      const subject = element.depth > 0 ? element.description : 'the top level';
      this.fault(
        element,
        `${subject} has the text ${quote(text.trim() || text)}; expected ${expected}`,
      );
    }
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
    if (
      state !== null &&
      (!state.isFinal || (rules.model?.all && missingMembers(element).length > 0))
    ) {
      assessment.hasGaps = true;
      this.fault(
        element,
        `${element.description} ends too early; expected ${expectedChildren(element, state, null, assessment)}`,
      );
    }

    const value = declaration === null ? null : declaration.value;
    element.hasDefaultText =
      value !== null &&
      !element.hasText &&
      !element.hasChildren &&
      !element.isNil &&
      rules.takesText;
    if (value !== null && element.hasDefaultText) element.text = value.text;
    if (!element.isNil && !element.hasFault) this.checkText(element);
    if (this.identities?.isIdle === false) this.identities.endElement(element);
    if (element.depth === 1) assessment.endRoot();
    return element.hasDefaultText && element.text !== '' ? element.text : null;
  }

  private checkText(element: OpenElement): void {
    const { rules, declaration, text, needsText, hasDefaultText } = element;
    // The schema has checked its own default, unless xsi:type has changed the type.
    if (
      !needsText ||
      (hasDefaultText && rules.type === declaration?.type && !rules.simpleType?.hasReferences)
    ) {
      return;
    }
    const value = declaration?.value ?? null;
    if (rules.simpleType !== null) {
      this.assessment.checkValue(rules.simpleType, text, value, element);
    } else if (value?.isFixed && (element.hasChildren || text !== value.text)) {
      this.fault(
        element,
        `${element.description} ${element.hasChildren ? 'has elements' : `is ${quote(text)}`}; expected ${quote(value.text)}`,
      );
    }
  }

  /** Begins an element in its parent's content, and returns what it is there, or null to skip it. */
  private place(
    element: OpenElement,
    parent: OpenElement,
    name: NSName,
    qname: string,
  ): Leaf | null {
    const { state, rules } = parent;
    const model = rules.model as ContentModel;
    const transition = state === null || rules === SKIPPED ? null : model.advance(state, name);
    if (transition !== null && (model.all === null || !parent.seen?.has(transition.term))) {
      const { mayRepeat } = transition;
      element.begin(name, qname, mayRepeat && rules !== LAX, !mayRepeat);
      parent.state = transition.state;
      if (model.all !== null) (parent.seen ??= new Set()).add(transition.term);
      return transition.match;
    }
    const match = rules === SKIPPED ? null : (rules.model?.find(named(name)) ?? null);
    element.begin(name, qname, match !== null && model.mayRepeat(match), false);
    if (parent.depth === 0) return ANY_ROOT;
    if (rules === SKIPPED) return null;
    this.reportMisplaced(element, parent, state);
    return match?.kind === 'element' ? match : null;
  }

  private reportMisplaced(
    element: OpenElement,
    parent: OpenElement,
    state: ContentState | null,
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

  private globalNamed(name: NSName): ElementDeclaration | null {
    return this.assessment.components.elements.get(keyOf(named(name))) ?? null;
  }

  /** Follows `xsi:type` and `xsi:nil`, and returns the rules that hold then. */
  private applyXsi(element: OpenElement, declared: TypeRules, attrs: AttributesNSImpl): TypeRules {
    let rules = declared;
    for (let at = 0; at < attrs.list.length && rules !== SKIPPED; at += 2) {
      const name = attrs.nameAt(at);
      if (name[0] !== XSI_NAMESPACE) continue;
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
  private skip(element: OpenElement, explanation: string): TypeRules {
    this.assessment.hasGaps = true;
    this.fault(element, explanation);
    return SKIPPED;
  }
}

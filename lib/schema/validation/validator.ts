// Validates the elements of one document as their events come (Part 1, sections 3.3.4 and 3.4.4).
import type { AttributeList, TextRun } from '../../front-end/front-end';
import { detach } from '../../v8/strings';
import type { Name } from '../../xml/name';
import { quote } from '../../messages/printable';
import { isWhitespace } from '../../xml/syntax';
import type { Violation } from '../../sax/violation';
import type { ValueConstraint } from '../components';
import { namedOf, type ContentModel, type ContentState } from '../content-model';
import { LONG_URI, type Assessment } from './assessment';
import { AttributeChecker, type Attributes } from './attributes';
import { expectedChildren, expectedGlobals, missingMembers } from './expectations';
import { Identities } from './identities';
import { OpenElement } from './open-element';
import { violation } from './reports';
import type { ElementRules } from './type-rules';
import { applyXsi } from './xsi';

/** Picks the elements that are validated, for the option `validateAt`. It hears of those around them too. */
export interface Roots {
  enter(name: Name, attributes: AttributeList): boolean;
  leave(): void;
}

export class Validator {
  /** The innermost open element. */
  current: OpenElement;
  private readonly elements: OpenElement[];
  private readonly attributes: AttributeChecker;
  private identities: Identities | null = null;

  constructor(
    private readonly assessment: Assessment,
    private readonly roots: Roots | null = null,
  ) {
    this.elements = [(this.current = new OpenElement(null, 0, assessment))];
    this.attributes = new AttributeChecker(assessment);
  }

  /** Returns the rules that a child of this name would get next, or null if it may not come. */
  rulesFor(name: Name): ElementRules | null {
    const { state, rules } = this.current;
    const transition = state && rules.model?.advance(state, name);
    return transition
      ? (transition.rules ?? this.assessment.book.ofMatch(transition.match, name))
      : null;
  }

  /** Adds the defaults to the attributes. A caller that knows the declaration of a root gives its rules. */
  start(name: Name, attributes: Attributes, ofRoot?: ElementRules): OpenElement {
    const { assessment, elements, current: parent } = this;
    if (parent.depth + 1 === elements.length) {
      elements.push(new OpenElement(parent, parent.depth + 1, assessment));
    }
    const element = (this.current = elements[parent.depth + 1]);
    assessment.elements++;
    element.faultsBefore = assessment.faults;
    const declared = (element.declared =
      this.place(element, parent, name) ??
      this.placeOutsideModel(element, parent, name, attributes, ofRoot));
    element.rules = declared.type;
    parent.hasChildren = true;
    const { count } = attributes;
    if (count > 0 && hasXsi(attributes)) applyXsi(element, attributes, this.attributes, assessment);
    if (declared.isUnusable || element.rules !== declared.type) this.checkUsable(element);

    const { rules } = element;
    element.state = rules.model === null || element.isNil ? null : rules.model.automaton.start;
    element.needsText = rules.checksText || element.declared.hasFixedValue;
    if (!rules.isSkipped && (count > 0 || rules.uses.length > 0)) {
      this.attributes.check(element, attributes);
    }
    const { selectors } = element.declared;
    if (selectors !== null) this.identities ??= new Identities(assessment);
    this.identities?.start(element, selectors, attributes);
    return element;
  }

  text(run: TextRun): void {
    const element = this.current;
    const { rules } = element;
    if (rules.takesText && !element.isNil && (element.depth > 0 || this.roots !== null)) {
      if (element.needsText) this.gather(element, run.value);
      else if (element.declared.declaration?.value) element.hasText ||= run.value !== '';
    } else if (!element.hasFault && !run.isIgnorable) {
      const takesElements = (rules.model !== null || element.depth === 0) && !element.isNil;
      if (takesElements && (run.isIndentation || isWhitespace(run.value))) return;
      this.reportText(element, run.value, takesElements);
    }
  }

  /** Reports text that is not there to be checked. */
  skippedEntity(name: string): void {
    const element = this.current;
    if (element.rules.isSkipped) return;
    const reason = `the entity ${quote(name)} is not read, so ${element.description} cannot be checked`;
    this.fault(element, reason, violation('unexpectedText', `&${name};`));
  }

  /** Returns the default that stands for the content of an empty element, or null. */
  end(): string | null {
    const { assessment, current: element } = this;
    const { rules, state } = element;
    const value = element.declared.declaration?.value;
    const parent = (this.current = element.parent as OpenElement);
    if (state !== null && (!state.isFinal || rules.model?.all)) this.checkComplete(element, state);
    if (value) this.checkConstrainedText(element, value);
    else if (rules.checksText && !rules.acceptor?.accepts(element.text, assessment)) {
      this.checkText(element, null);
    }
    this.identities?.end(element);
    if (parent.isOutside) {
      this.roots?.leave();
      assessment.ids.endRoot();
    }
    const { text } = element;
    element.text = '';
    return element.hasDefaultText && text !== '' ? text : null;
  }

  private gather(element: OpenElement, text: string): void {
    if (text === '') return;
    // Each of many pieces could keep a whole batch alive.
    element.text = element.hasText ? element.text + detach(text) : text;
    element.hasText = true;
    if (element.text.length > this.assessment.parse.limits.valueBytes) {
      this.assessment.exceed('valueBytes');
    }
  }

  private reportText(element: OpenElement, text: string, takesElements: boolean): void {
    if (text === '') return;
    const expected = takesElements
      ? 'only elements'
      : `it to be empty${element.isNil ? ', because it is nil' : ''}`;
    const subject = element.depth > 0 ? element.description : 'the top level';
    const found = text.trim() || text;
    this.fault(
      element,
      `${subject} has the text ${quote(found)}; expected ${expected}`,
      violation('unexpectedText', found),
    );
  }

  private checkComplete(element: OpenElement, state: ContentState<ElementRules>): void {
    if (state.isFinal && missingMembers(element).length === 0) return;
    const { words, names } = expectedChildren(element, state, null, this.assessment);
    this.assessment.hasGaps = true;
    this.fault(element, `${element.description} ends too early; expected ${words}`, {
      kind: 'missingElement',
      found: null,
      expected: names,
    });
  }

  private checkConstrainedText(element: OpenElement, value: ValueConstraint): void {
    const { rules, hasText, hasChildren, isNil } = element;
    element.hasDefaultText = rules.takesText && !hasText && !hasChildren && !isNil;
    if (element.hasDefaultText) element.text = value.text;
    // The schema has checked its own default, unless xsi:type has changed the type.
    const isChecked =
      element.hasDefaultText && rules === element.declared.type && rules.acceptor !== null;
    if (element.needsText && !isChecked) this.checkText(element, value);
  }

  private checkText(element: OpenElement, value: ValueConstraint | null): void {
    const { rules, text, hasChildren } = element;
    if (element.isNil || element.hasFault) return;
    if (rules.simpleType !== null) {
      this.assessment.checkValue(rules.simpleType, text, value, element);
    } else if (value?.isFixed && (hasChildren || text !== value.text)) {
      const found = hasChildren ? 'has elements' : `is ${quote(text)}`;
      this.fault(
        element,
        `${element.description} ${found}; expected ${quote(value.text)}`,
        violation('fixed', text, value.text),
      );
    }
  }

  /** Begins an element that its parent's model allows, and returns the rules that its name gives it there. */
  private place(element: OpenElement, parent: OpenElement, name: Name): ElementRules | null {
    const { state, rules } = parent;
    if (state === null) return null;
    const model = rules.model as ContentModel<ElementRules>;
    const transition = model.advance(state, name);
    if (transition === null) return null;
    if (model.all !== null) {
      if (parent.seen?.has(transition.term)) return null;
      (parent.seen ??= new Set()).add(transition.term);
    }
    const { mayRepeat } = transition;
    element.begin(name, mayRepeat && rules.role === null, !mayRepeat);
    parent.state = transition.state;
    if (transition.rules !== null) return transition.rules;
    if (name.uri !== null && name.uri.length > LONG_URI) this.assessment.spendOnUri(name.uri);
    return (transition.rules = this.assessment.book.ofMatch(transition.match, name));
  }

  /** This is for a root, for content that is skipped, and for a child that the model does not allow. */
  private placeOutsideModel(
    element: OpenElement,
    parent: OpenElement,
    name: Name,
    attributes: Attributes,
    ofRoot?: ElementRules,
  ): ElementRules {
    const { book } = this.assessment;
    const { model, isSkipped } = parent.rules;
    const isRoot = parent.isOutside && (this.roots?.enter(name, attributes) ?? true);
    if ((isRoot || !isSkipped) && name.uri !== null && name.uri.length > LONG_URI) {
      this.assessment.spendOnUri(name.uri);
    }
    const match = model?.find(namedOf(name)) ?? null;
    element.begin(name, match !== null && model?.mayRepeat(match) === true, false);
    if (isRoot) return ofRoot ?? book.ofRoot(name);
    element.isOutside = parent.isOutside;
    if (!isSkipped) this.reportMisplaced(element, parent);
    return match?.kind === 'element' ? book.ofElement(match) : book.undeclared.skip;
  }

  private reportMisplaced(element: OpenElement, parent: OpenElement): void {
    const { assessment } = this;
    const { state, isNil, rules } = parent;
    assessment.hasGaps = true;
    parent.state = null;
    if (state === null && (parent.hasFault || (rules.model !== null && !isNil))) return;
    parent.hasFault = true;
    const { words, names } = state
      ? expectedChildren(parent, state, element.name, assessment)
      : {
          words: isNil ? 'nothing, because that is nil' : rules.takesText ? 'only text' : 'nothing',
          names: [],
        };
    const reason = `${element.description} is not allowed here in ${parent.description}; expected ${words}`;
    assessment.violateAt(element.path, reason, {
      kind: 'unexpectedElement',
      found: element.name.qname,
      expected: names,
    });
  }

  /** Reports an element that has no usable type. Nothing inside it is checked then. */
  private checkUsable(element: OpenElement): void {
    const { assessment } = this;
    const { rules, declared, name, description } = element;
    if (rules.role === 'strict') {
      const { words, names } = expectedGlobals(element, assessment);
      this.fault(element, `${description} is not declared; expected ${words}`, {
        kind: 'unexpectedElement',
        found: name.qname,
        expected: names,
      });
    } else if (rules.isSkipped) {
      // Its xsi:type has been reported.
    } else if (declared.declaration?.isAbstract) {
      const reason = `${description} is abstract; expected a member of its substitution group`;
      const members = [...(declared.declaration.substitutes?.values() ?? [])].filter(
        ({ isAbstract }) => !isAbstract,
      );
      this.fault(
        element,
        reason,
        violation('unexpectedElement', name.qname, ...members.map((member) => member.name)),
      );
    } else if (rules.isAbstract) {
      const reason = `${description} is abstract; expected xsi:type to name a type derived from its own`;
      this.fault(element, reason, violation('xsiType', null, rules.type.name));
    } else return;
    assessment.hasGaps = true;
    element.declared = assessment.book.undeclared.skip;
    element.rules = element.declared.type;
  }

  private fault(element: OpenElement, reason: string, facts: Violation): void {
    element.hasFault = true;
    this.assessment.violateAt(element.path || '/', reason, facts);
  }
}

function hasXsi(attributes: AttributeList): boolean {
  for (let i = 0; i < attributes.count; i++) if (attributes.nameAt(i).isXsi) return true;
  return false;
}

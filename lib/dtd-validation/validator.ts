// Checks a document's content events against its DTD.
import type { TagAttributes } from '../front-end/front-end';
import { quote } from '../messages/printable';
import { isWhitespace } from '../xml/syntax';
import { AttributeChecker } from './attribute-checker';
import { Automaton, type State, type WorkCounter } from './automaton';
import { listOf, tag } from '../front-end/violations';
import type { Context } from './context';
import type { Dtd, ElementType } from './dtd';

interface OpenElement {
  type: ElementType | undefined;
  /**
   * The state of its content model. It becomes null after a wrong child, so one mistake is one
   * violation.
   */
  state: State | null;
  /** The byte index at which an EMPTY element's end tag must begin, or else -1. */
  endsAt: number;
}

export class Validator {
  private readonly open: OpenElement[] = [];
  private current: OpenElement | undefined = undefined;
  private readonly attributes: AttributeChecker;
  private dtdBytes = 0;
  private workAllowed = 0;
  private isOverworked = false;
  private isInCdata = false;

  constructor(
    private readonly context: Context,
    private readonly dtd: Dtd,
    private readonly work: WorkCounter,
  ) {
    this.attributes = new AttributeChecker(context, dtd);
  }

  start(name: string, attributes: TagAttributes): void {
    const { context, dtd } = this;
    const parent = this.current;
    if (parent) this.checkChild(parent, name);
    else if (dtd.rootName === null) context.violate('the document has no DOCTYPE');
    else if (name !== dtd.rootName && dtd.rootName !== '') {
      context.violate(`the root is ${tag(name)}; expected ${tag(dtd.rootName)}`);
    }

    const type = dtd.elements.get(name);
    if (type) this.attributes.check(type, attributes);
    if (!type?.content && dtd.rootName !== null) context.violate(`${tag(name)} is not declared`);

    const element: OpenElement = { type, state: null, endsAt: -1 };
    if (type?.content === 'children' && !this.isOverworked) {
      element.state = (type.automaton ??= new Automaton(type.model, this.work)).start();
    } else if (type?.content === 'EMPTY' && !context.locator.isEmptyElementTag) {
      element.endsAt = context.locator.end();
    }
    this.open.push((this.current = element));
    if (this.work.steps > this.workAllowed) this.checkWork();
  }

  end(): void {
    const { context } = this;
    const element = this.current as OpenElement;
    const { type, state, endsAt } = element;
    if (type && state && !state.isComplete) {
      context.violate(`${tag(type.name)} ends too early; expected ${expectedIn(type, state)}`);
    }
    // What is left by now is an entity that expands to nothing, which makes no event.
    if (endsAt >= 0 && context.locator.start().byteIndex > endsAt) this.checkNotEmpty();
    this.open.pop();
    this.current = this.open.length > 0 ? this.open[this.open.length - 1] : undefined;
    if (this.open.length === 0) this.attributes.checkReferences();
  }

  /** Returns whether the text is ignorable whitespace. */
  text(text: string, isIndentation: boolean): boolean {
    const { context } = this;
    const type = this.checkNotEmpty();
    if (type?.content !== 'children' || this.isInCdata) return false;
    if (!isIndentation && (!isWhitespace(text) || this.hasCharacterReference(text))) {
      context.violate(
        `${tag(type.name)} has the text ${quote(text.trim())}; expected only elements`,
      );
      return false;
    }
    if (context.isStandalone && type.isExternal) {
      context.violate(
        `whitespace in ${tag(type.name)} depends on an external declaration, ` +
          'which standalone="yes" rules out',
      );
    }
    return true;
  }

  startCDATA(): void {
    const type = this.checkNotEmpty();
    this.isInCdata = true;
    if (type?.content !== 'children') return;
    this.context.violate(`${tag(type.name)} has a CDATA section; expected only elements`);
  }

  endCDATA(): void {
    this.isInCdata = false;
  }

  comment(): void {
    this.checkNotEmpty();
  }

  processingInstruction(): void {
    this.checkNotEmpty();
  }

  skippedEntity(name: string): void {
    this.checkNotEmpty();
    if (!this.dtd.externalEntities.has(name)) {
      this.context.violate(`the entity ${quote(name)} is not declared`);
    } else if (this.context.parse.suppliedDtd !== 'none') {
      this.context.violate(`the entity ${quote(name)} is not read, so it cannot be checked`);
    }
  }

  /** Reports content in an EMPTY element, and returns the open element's type. */
  private checkNotEmpty(): ElementType | undefined {
    const element = this.current;
    if (element?.type && element.endsAt >= 0) {
      element.endsAt = -1;
      this.context.violate(`${tag(element.type.name)} has content; expected it to be EMPTY`);
    }
    return element?.type;
  }

  private checkChild(parent: OpenElement, name: string): void {
    const type = this.checkNotEmpty();
    const { state } = parent;
    let expected: string | undefined;
    if (type?.content === 'mixed' && !type.mixedNames.has(name)) {
      expected = listOf(tagsAfter('text', type.mixedNames));
    } else if (type?.automaton && state && !this.isOverworked) {
      parent.state = type.automaton.advance(state, name);
      if (!parent.state) expected = expectedIn(type, state);
    }
    if (!type || !expected) return;
    this.context.violate(
      `${tag(name)} is not allowed here in ${tag(type.name)}; expected ${expected}`,
    );
  }

  /** Whitespace counts as such only if it was written literally. */
  private hasCharacterReference(text: string): boolean {
    const { locator } = this.context;
    // A reference is at least three bytes longer than its character; CR LF is one longer.
    const extra = locator.sourceLength - text.length;
    const { entitiesWithReferences } = this.dtd;
    if (extra === 0 || (extra < 3 && entitiesWithReferences.size === 0)) return false;
    const references = locator.getSourceText().matchAll(/&([^;]*);/g);
    return [...references].some(([, name]) => name[0] === '#' || entitiesWithReferences.has(name));
  }

  private checkWork(): void {
    const { parse, locator, violations } = this.context;
    if (this.dtdBytes === 0) {
      for (const { model } of this.dtd.elements.values()) this.dtdBytes += model.length;
    }
    const { amplification, amplificationThreshold } = parse.limits;
    const bytes = this.dtdBytes + locator.getByteIndex();
    this.workAllowed = Math.max(this.workAllowed, amplificationThreshold + amplification * bytes);
    if (this.work.steps <= this.workAllowed) return;
    violations.push([parse.limitError('amplification')].values());
    this.isOverworked = true;
    this.workAllowed = Infinity;
    for (const element of this.open) element.state = null;
  }
}

function* tagsAfter(first: string | null, names: Iterable<string | null>): Generator<string> {
  if (first) yield first;
  for (const name of names) yield tag(name as string);
}

function expectedIn(type: ElementType, { choices, isComplete }: State): string {
  const names = new Set(choices.slice(0, 64).map(({ name }) => name));
  return listOf(tagsAfter(isComplete ? tag(`/${type.name}`) : null, names));
}

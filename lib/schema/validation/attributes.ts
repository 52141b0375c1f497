// Validates the attributes of an element, and adds their defaults (Part 1, section 3.4.4).
import type { TagAttributes } from '../../front-end/front-end';
import { Name, NameKind } from '../../xml/name';
import { nearestOf, quote, shorten } from '../../messages/printable';
import type { Violation } from '../../sax/violation';
import { listOf } from '../../front-end/violations';
import type { AttributeDeclaration, AttributeUse, Named, ValueConstraint } from '../components';
import { describeNamespace, describeWildcard } from '../wildcards';
import { LONG_URI, type Assessment } from './assessment';
import type { OpenElement } from './open-element';
import { violation, type Subject } from './reports';
import { Permission, type AttributeRule } from './type-rules';

export type Attributes = Pick<TagAttributes, 'count' | 'nameAt' | 'valueAt' | 'addDefault'>;

/** Numbers the start tags of all documents, because their validators share the rules that it marks. */
let latestTag = 0;

/** As a Subject, it stands for the attribute that it is checking. */
export class AttributeChecker implements Subject {
  private element!: OpenElement;
  private qname = '';
  /** The prefixes for defaults whose namespace has none in the document, and how many were taken. */
  private madeUp: Map<string, string> | null = null;
  private clashes = 0;

  constructor(private readonly assessment: Assessment) {}

  get path(): string {
    return `${this.element.path}/@${shorten(this.qname)}`;
  }

  get description(): string {
    return `the attribute ${quote(this.qname)} of ${this.element.description}`;
  }

  subject(element: OpenElement, qname: string): Subject {
    this.element = element;
    this.qname = qname;
    return this;
  }

  check(element: OpenElement, attributes: Attributes): void {
    const { assessment } = this;
    const { rules } = element;
    const tag = (latestTag = (latestTag + 1) | 0);
    this.element = element;
    // A misspelled name is one fault, and its message names what was expected instead.
    let requiredOrUnknown = 0;
    for (let i = 0, { count } = attributes; i < count; i++) {
      const name = attributes.nameAt(i);
      const rule = rules.attribute(name);
      if (rule.permission === Permission.Always) continue;
      element.hasOwnAttributes = true;
      rule.seenIn = tag;
      if (rule.isRequired || rule.permission === Permission.None) requiredOrUnknown++;
      if (name.uri !== null && name.uri.length > LONG_URI) assessment.spendOnUri(name.uri);
      if (rule.takesAnything) continue;
      const value = attributes.valueAt(i);
      if (
        rule.acceptor === null ? value === rule.fixedText : rule.acceptor.accepts(value, assessment)
      ) {
        continue;
      }
      this.qname = name.qname;
      if (rule.referenceAcceptor?.accepts(value, assessment)) {
        assessment.ids.note(rule.referenceAcceptor.type, value, this);
      } else this.checkFully(rule, attributes, i);
    }
    if (requiredOrUnknown < rules.requiredCount) this.reportMissing(attributes);
    for (const rule of rules.defaulted) if (rule.seenIn !== tag) this.addDefault(rule, attributes);
  }

  private checkFully(
    { declaration, permission }: AttributeRule,
    attributes: Attributes,
    index: number,
  ): void {
    const name = attributes.nameAt(index);
    if (permission === Permission.None) {
      this.assessment.hasGaps = true;
      const [words, expected] = this.expectedInstead(name, attributes);
      this.fail(`is not allowed; expected ${words}`, {
        kind: 'unexpectedAttribute',
        found: name.qname,
        expected,
      });
    } else if (declaration === null) {
      const words = `one that the schema declares, in ${describeNamespace(name.uri ?? '')}`;
      this.fail(`is not declared; expected ${words}`, violation('unexpectedAttribute', name.qname));
    } else if (
      permission === Permission.Wildcard &&
      isId(declaration) &&
      this.hasOtherId(attributes, index)
    ) {
      this.fail(
        'is an ID; expected only one on an element',
        violation('unexpectedAttribute', name.qname),
      );
    } else {
      this.assessment.checkValue(
        declaration.type,
        attributes.valueAt(index),
        declaration.value,
        this,
      );
    }
  }

  private fail(problem: string, facts: Violation): void {
    this.assessment.violateAt(this.path, `${this.description} ${problem}`, facts);
  }

  private hasOtherId(attributes: Attributes, index: number): boolean {
    const { rules } = this.element;
    for (let i = 0; i < index; i++) {
      if (isId(rules.attribute(attributes.nameAt(i)).declaration)) return true;
    }
    return rules.uses.some(isId);
  }

  private absentFrom(attributes: Attributes): AttributeUse[] {
    const { rules } = this.element;
    // An element with thousands of wrong attributes would be searched again for each of them.
    const count = Math.min(attributes.count, 64 + 2 * rules.uses.length);
    const present = new Set(
      Array.from({ length: count }, (_, i) => rules.attribute(attributes.nameAt(i)).declaration),
    );
    return rules.uses.filter((use) => !present.has(use));
  }

  private expectedInstead(
    { localName }: Name,
    attributes: Attributes,
  ): [words: string, names: string[]] {
    const { wildcard } = this.element.rules;
    const absent = this.absentFrom(attributes);
    const namesake = absent.find(({ name }) => name === localName);
    if (namesake) {
      return [`it in ${describeNamespace(namesake.namespace)}`, [this.qnameFor(namesake)]];
    }
    const required = absent.filter(({ isRequired }) => isRequired);
    const nearest = nearestOf(
      localName,
      absent.map(({ name }) => name),
    );
    const likely = [
      ...absent.filter(({ name }) => name === nearest),
      ...(required.length > 0 ? required : absent),
    ];
    const names = [...new Set(likely)].map((use) => this.qnameFor(use));
    const others = wildcard ? [describeWildcard(wildcard, 'attribute')] : [];
    return [listOf([...names.map(quote), ...others]) || 'no other attribute', names];
  }

  private reportMissing(attributes: Attributes): void {
    for (const use of this.absentFrom(attributes)) {
      if (!use.isRequired) continue;
      this.qname = this.qnameFor(use);
      this.assessment.hasGaps ||= use.type.hasReferences;
      const reason = `${this.element.description} lacks an attribute; expected ${quote(this.qname)}`;
      this.assessment.violateAt(this.path, reason, violation('missingAttribute', null, this.qname));
    }
  }

  private addDefault(rule: AttributeRule, attributes: Attributes): void {
    const use = rule.declaration as AttributeDeclaration;
    const { text } = use.value as ValueConstraint;
    let name = rule.defaultName;
    if (name === null || name.uri !== null) {
      const qname = this.qnameFor(use);
      if (name?.qname !== qname) {
        name = rule.defaultName = new Name(qname, use.namespace, use.name, NameKind.Scoped);
      }
    }
    if (use.type.hasReferences) {
      this.assessment.checkValue(use.type, text, null, this.subject(this.element, name.qname));
    }
    attributes.addDefault(name, text);
    this.element.defaultedAttributes++;
  }

  /** An attribute in a namespace needs a prefix: one that is in scope, or else one that is free. */
  private qnameFor({ namespace, name }: Named): string {
    if (namespace === '') return name;
    const { parse, book } = this.assessment;
    const known = parse.scope.prefixOf(namespace, true);
    if (known) return `${known}:${name}`;
    let prefix =
      this.madeUp?.get(namespace) ?? `ns${[...book.components.prefixes.keys()].indexOf(namespace)}`;
    while (parse.scope.uriOf(prefix) !== '') {
      prefix = `${prefix.split('_')[0]}_${this.clashes++ || ''}`;
    }
    (this.madeUp ??= new Map()).set(namespace, prefix);
    return `${prefix}:${name}`;
  }
}

function isId(declaration: AttributeDeclaration | null): boolean {
  return declaration?.type.builtIn === 'ID';
}

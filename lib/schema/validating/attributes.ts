// Validates the attributes of an element, and adds their defaults (Part 1, section 3.4.4).
import { AttributesNSImpl, type NSName } from '../../sax/attributes';
import { quote, shorten } from '../../sax/printable';
import { XMLNS_NAMESPACE } from '../../sax/syntax';
import { listOf } from '../../validation/context';
import { XSI_NAMESPACE, type AttributeUse, type ValueConstraint } from '../components';
import { allows, describeNamespace, describeWildcard } from '../wildcards';
import type { Assessment, Subject } from './assessment';
import type { OpenElement } from './open-element';
import { attributeDeclarationFor } from './type-rules';

const XSI_ATTRIBUTES = ['type', 'nil', 'schemaLocation', 'noNamespaceSchemaLocation'];

function isAlwaysAllowed([uri, localName]: NSName): boolean {
  return uri === XMLNS_NAMESPACE || (uri === XSI_NAMESPACE && XSI_ATTRIBUTES.includes(localName));
}

const nameOf = ({ namespace, name }: AttributeUse): NSName => [namespace || null, name];

/** As a Subject, it stands for the attribute that it is checking. */
export class AttributeChecker implements Subject {
  private element!: OpenElement;
  private qname = '';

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

  /** Returns the attributes with their defaults. */
  check(element: OpenElement, attrs: AttributesNSImpl): AttributesNSImpl {
    const { assessment } = this;
    const { rules } = element;
    this.element = element;
    let required = 0;
    let unknown = 0;
    for (let at = 0; at < attrs.list.length; at += 2) {
      const name = attrs.nameAt(at);
      const rule = rules.attributeNamed(name);
      if (rule === null && isAlwaysAllowed(name)) continue;
      element.hasOwnAttributes = true;
      if (rule?.isRequired) required++;
      if (rule?.acceptor?.accepts(attrs.valueAt(at), assessment.prefixes)) continue;
      this.subject(element, attrs.qnameAt(at));
      if (rule !== null) {
        assessment.checkValue(rule.use.type, attrs.valueAt(at), rule.use.value, this);
      } else if (!this.checkUndeclared(name, attrs.valueAt(at), attrs)) {
        unknown++;
      }
    }
    // A misspelled name is one fault, and its message has named what was expected instead.
    if (required + unknown < rules.requiredCount) this.reportMissing(attrs);
    return rules.defaulted.length === 0 ? attrs : this.withDefaults(attrs);
  }

  /** Returns false if the element cannot have the attribute at all. */
  private checkUndeclared(name: NSName, value: string, attrs: AttributesNSImpl): boolean {
    const { assessment } = this;
    const { rules } = this.element;
    const { wildcard } = rules;
    if (!wildcard || !allows(wildcard, name[0] ?? '')) {
      assessment.hasGaps = true;
      assessment.violateAt(
        this.path,
        `${this.description} is not allowed; expected ${this.expectedInstead(name, attrs)}`,
      );
      return false;
    }
    const declaration = attributeDeclarationFor(rules, name, assessment.components);
    if (declaration) {
      const isSecondId = declaration.type.builtIn === 'ID' && this.hasOtherId(name, attrs);
      if (isSecondId) {
        assessment.violateAt(
          this.path,
          `${this.description} is an ID; expected only one on an element`,
        );
      } else assessment.checkValue(declaration.type, value, declaration.value, this);
    } else if (wildcard.processContents === 'strict') {
      assessment.violateAt(
        this.path,
        `${this.description} is not declared; expected one that the schema declares`,
      );
    }
    return true;
  }

  private hasOtherId(name: NSName, attrs: AttributesNSImpl): boolean {
    const { rules } = this.element;
    const names = attrs.getNames();
    return [...rules.uses.map(nameOf), ...names.slice(0, names.indexOf(name))].some(
      (other) =>
        attributeDeclarationFor(rules, other, this.assessment.components)?.type.builtIn === 'ID',
    );
  }

  private expectedInstead([, localName]: NSName, attrs: AttributesNSImpl): string {
    const { uses, wildcard } = this.element.rules;
    const absent = uses.filter((use) => !attrs.has(nameOf(use)));
    const namesake = absent.find(({ name }) => name === localName);
    if (namesake) return `it in ${describeNamespace(namesake.namespace)}`;
    const required = absent.filter(({ isRequired }) => isRequired);
    const names = (required.length > 0 ? required : absent).map(({ name }) => quote(name));
    return (
      listOf(wildcard ? [...names, describeWildcard(wildcard, 'attribute')] : names) ||
      'no other attribute'
    );
  }

  private reportMissing(attrs: AttributesNSImpl): void {
    for (const use of this.element.rules.uses) {
      if (!use.isRequired || attrs.has(nameOf(use))) continue;
      this.qname = this.qnameFor(use);
      this.assessment.hasGaps ||= use.type.hasReferences;
      this.assessment.violateAt(
        this.path,
        `${this.element.description} lacks an attribute; expected ${quote(this.qname)}`,
      );
    }
  }

  private withDefaults(attrs: AttributesNSImpl): AttributesNSImpl {
    const { element, assessment } = this;
    const list = [...attrs.list];
    for (const use of element.rules.defaulted) {
      const name = nameOf(use);
      if (attrs.has(name)) continue;
      const { text } = use.value as ValueConstraint;
      this.qname = this.qnameFor(use);
      if (use.type.hasReferences) assessment.checkValue(use.type, text, null, this);
      list.push({ name: Object.freeze(name), qname: this.qname }, text);
      element.defaultedAttributes++;
    }
    return element.defaultedAttributes === 0 ? attrs : AttributesNSImpl.ofNS(list, attrs.types);
  }

  /** An attribute in a namespace needs a prefix: one that is in scope, or else one that is free. */
  private qnameFor({ namespace, name }: AttributeUse): string {
    if (namespace === '') return name;
    const { prefixes, components } = this.assessment;
    let prefix = prefixes.findPrefix(
      namespace,
      (found) => found !== '' && prefixes.uriOf(found) === namespace,
    );
    if (prefix) return `${prefix}:${name}`;
    for (
      prefix = `ns${[...components.prefixes.keys()].indexOf(namespace)}`;
      prefixes.uriOf(prefix);
    ) {
      prefix += '_';
    }
    return `${prefix}:${name}`;
  }
}

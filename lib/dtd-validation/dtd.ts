// Collects a DTD from its declaration events, and checks the constraints on the DTD itself.
import { intern } from '../v8/strings';
import { FixedLocator } from '../sax/locator';
import { quote } from '../messages/printable';
import { isName, isNameToken } from '../xml/syntax';
import type { Automaton } from './automaton';
import { listOf, tag } from '../front-end/violations';
import type { Context } from './context';

export interface AttributeRule {
  name: string;
  /** The type as the DTD has it, or `NOTATION` or `enumeration` for a list. */
  type: string;
  allowed: ReadonlySet<string> | null;
  fixed: string | null;
  isExternal: boolean;
  isRequired: boolean;
  /** Whether any value is valid. That holds for most attributes, and spares them all checks. */
  takesAnything: boolean;
}

export class ElementType {
  /** This is null if the element has only attribute declarations. */
  content: 'EMPTY' | 'ANY' | 'mixed' | 'children' | null = null;
  model = '';
  mixedNames: ReadonlySet<string> = new Set();
  automaton: Automaton | null = null;
  isExternal = false;
  readonly attributes = new Map<string, AttributeRule>();
  readonly required: string[] = [];

  constructor(readonly name: string) {}
}

export class Dtd {
  /** The root's name: null without a DOCTYPE, and empty if any declared element will do. */
  rootName: string | null = null;
  readonly elements = new Map<string, ElementType>();
  readonly unparsedEntities = new Set<string>();
  readonly externalEntities = new Set<string>();
  /** Internal entities whose text has a character reference. */
  readonly entitiesWithReferences = new Set<string>();
  /** Where the document has declared each of its general entities, if the program has given a DTD. */
  private readonly documentEntities = new Map<string, FixedLocator>();
  private readonly notations = new Set<string>();
  /** Checks that must wait for declarations that may come later. Each returns its problem. */
  private readonly deferred: [FixedLocator, () => string | false][] = [];

  constructor(private readonly context: Context) {}

  xmlDeclaration(_version: string | null, _encoding: string | null, standalone: number): void {
    this.context.isStandalone ||= standalone === 1;
  }

  startDTD(name: string): void {
    this.rootName = name;
  }

  endDTD(): void {
    for (const [place, check] of this.deferred.splice(0)) {
      const problem = check();
      if (problem) this.context.violate(problem, place);
    }
  }

  startImpliedDTD(): void {
    this.startDTD('');
  }

  endImpliedDTD(): void {
    this.endDTD();
  }

  elementDecl(name: string, model: string): void {
    if (this.refuses(tag(name))) return;
    const element = this.elementNamed(name);
    if (element.content !== null) return this.context.violate(`${tag(name)} is declared twice`);
    const isMixed = model.startsWith('(#PCDATA');
    element.content = model === 'EMPTY' || model === 'ANY' ? model : isMixed ? 'mixed' : 'children';
    element.model = model;
    element.isExternal = this.context.locator.isInExternalEntity;
    if (isMixed) {
      element.mixedNames = this.distinct(namesIn(model).slice(1), `the content of ${tag(name)}`);
    }
  }

  attributeDecl(
    elementName: string,
    name: string,
    declaredType: string,
    mode: string | null,
    value: string | null,
  ): void {
    const { context } = this;
    const subject = describeAttribute(name, elementName);
    if (this.refuses(subject)) return;
    const element = this.elementNamed(elementName);
    const isList = declaredType.endsWith(')');
    const type = !isList ? declaredType : declaredType[0] === '(' ? 'enumeration' : 'NOTATION';
    const rule: AttributeRule = {
      name,
      type,
      allowed: isList ? this.distinct(namesIn(declaredType), subject) : null,
      fixed: mode === '#FIXED' ? value : null,
      isExternal: context.locator.isInExternalEntity,
      isRequired: mode === '#REQUIRED',
      takesAnything: type === 'CDATA' && mode !== '#FIXED' && !context.isStandalone,
    };

    const isUnique = type === 'ID' || type === 'NOTATION';
    if (isUnique && [...element.attributes.values()].some((other) => other.type === type)) {
      context.violate(`${tag(elementName)} may have only one attribute of type ${type}`);
    }
    if (type === 'ID' && value !== null) {
      context.violate(`${subject} is an ID, and may have no default`);
    }
    const expected = value !== null && this.expectation(rule, value);
    if (expected) {
      context.violate(`the default of ${subject} is ${quote(value)}; expected ${expected}`);
    }
    if (type === 'NOTATION') {
      this.defer(
        () => element.content === 'EMPTY' && `${subject} is a NOTATION on an EMPTY element`,
      );
      for (const notation of rule.allowed ?? []) this.requireNotation(notation);
    }
    element.attributes.set(intern(name), rule);
    if (mode === '#REQUIRED') element.required.push(name);
  }

  notationDecl(name: string): void {
    if (this.notations.has(name)) {
      this.context.violate(`the notation ${quote(name)} is declared twice`);
    }
    this.notations.add(name);
  }

  unparsedEntityDecl(name: string, _publicId: unknown, _systemId: unknown, notation: string): void {
    if (this.refuses(`the unparsed entity ${quote(name)}`)) return;
    this.unparsedEntities.add(name);
    this.requireNotation(notation);
  }

  internalEntityDecl(name: string, value: string): void {
    this.noteEntity(name);
    if (value.includes('&#')) this.entitiesWithReferences.add(name);
  }

  externalEntityDecl(name: string): void {
    this.noteEntity(name);
    this.externalEntities.add(name);
  }

  redeclaredEntity(name: string): void {
    const place = this.documentEntities.get(name);
    if (!place) return;
    this.documentEntities.delete(name);
    const problem = `the document may not declare the entity ${quote(name)}, because the DTD that was given does`;
    this.context.violate(problem, place);
  }

  /** Returns what the value should have looked like, or null if its form is right. */
  expectation({ type, allowed }: AttributeRule, value: string): string | null {
    if (type === 'CDATA') return null;
    if (allowed) return allowed.has(value) ? null : listOf(allowed, quote);
    const isPlural = type.endsWith('S');
    const tokens = isPlural ? value.split(' ') : [value];
    const plural = isPlural ? 's' : '';
    const article = isPlural ? '' : 'a ';
    if (type.startsWith('NMTOKEN')) {
      return tokens.every(isNameToken) ? null : `${article}name token${plural}`;
    }
    if (!tokens.every(isName)) return `${article}name${plural}`;
    return this.context.parse.namespaces && value.includes(':') ? 'no colon' : null;
  }

  /** The first declaration binds, so one in the document could loosen the program's DTD. */
  private refuses(subject: string): boolean {
    if (this.context.parse.suppliedDtd !== 'ahead') return false;
    this.context.violate(`the document may not declare ${subject}, because a DTD was given`);
    return true;
  }

  private noteEntity(name: string): void {
    if (this.context.parse.suppliedDtd !== 'ahead') return;
    if (name[0] === '%') this.refuses(`the entity ${quote(name)}`);
    else this.documentEntities.set(name, FixedLocator.at(this.context.locator));
  }

  private elementNamed(name: string): ElementType {
    let element = this.elements.get(name);
    if (!element) this.elements.set(intern(name), (element = new ElementType(name)));
    return element;
  }

  private distinct(names: string[], place: string): Set<string> {
    const set = new Set<string>();
    const repeated = names.filter((name) => set.size === set.add(name).size);
    if (repeated.length > 0) {
      this.context.violate(`${quote(repeated[0])} is arrayMatches twice in ${place}`);
    }
    return set;
  }

  private requireNotation(name: string): void {
    if (this.notations.has(name)) return;
    this.defer(() => !this.notations.has(name) && `the notation ${quote(name)} is not declared`);
  }

  private defer(check: () => string | false): void {
    this.deferred.push([FixedLocator.at(this.context.locator), check]);
  }
}

export function describeAttribute(name: string, element: string): string {
  return `the attribute ${quote(name)} of ${tag(element)}`;
}

function namesIn(list: string): string[] {
  return list.slice(list.indexOf('(') + 1, list.lastIndexOf(')')).split('|');
}

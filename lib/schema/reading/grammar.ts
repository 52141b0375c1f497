// Checks a schema document against the schema for schemas (Part 1, appendix A). That is written here in
// the notation of DTDs, so the automaton of the DTD validator can run it.
import { quote } from '../../messages/printable';
import { Automaton, WorkCounter } from '../../dtd-validation/automaton';
import { listOf, tag } from '../../front-end/violations';
import { BUILT_INS } from '../datatypes/built-ins';
import { faultOf } from '../datatypes/values';
import type { SchemaNode } from './schema-node';

const FACETS =
  'length|minLength|maxLength|totalDigits|fractionDigits|minInclusive|minExclusive|maxInclusive|maxExclusive|whiteSpace';
const RESTRICTION = `simpleType?,(${FACETS}|pattern|enumeration)*`;
const ATTRIBUTES = '(attribute|attributeGroup)*,anyAttribute?';
const MODEL = `(group|all|choice|sequence)?,${ATTRIBUTES}`;
const COMPLEX_TYPE = `(simpleContent|complexContent|(${MODEL}))`;
const ELEMENT = '(simpleType|complexType)?,(unique|key|keyref)*';
const PARTICLES = '(element|group|choice|sequence|any)*';
const DEFINITIONS = 'simpleType|complexType|group|attributeGroup';
const OCCURS = 'minOccurs maxOccurs';

/**
 * The attributes and the children of each element, where "!" marks a required attribute. Unless the
 * children name it, an <annotation> may come first. A word before a name says where the rule holds.
 */
const RULES: Record<string, [attributes: string, children?: string]> = {
  schema: [
    'targetNamespace version finalDefault blockDefault attributeFormDefault elementFormDefault',
    `(include|import|redefine|annotation)*,((${DEFINITIONS}|element|attribute|notation),annotation*)*`,
  ],
  include: ['schemaLocation!'],
  import: ['namespace schemaLocation'],
  redefine: ['schemaLocation!', `(annotation|${DEFINITIONS})*`],
  annotation: ['', '(appinfo|documentation)*'],
  appinfo: ['source'],
  documentation: ['source'],
  notation: ['name! public system'],

  'global element': [
    'name! type substitutionGroup default fixed nillable abstract final block',
    ELEMENT,
  ],
  element: [`name! type default fixed nillable block form ${OCCURS}`, ELEMENT],
  'referring element': [`ref ${OCCURS}`],
  'global attribute': ['name! type default fixed', 'simpleType?'],
  attribute: ['name! type default fixed use form', 'simpleType?'],
  'referring attribute': ['ref default fixed use'],
  'global attributeGroup': ['name!', ATTRIBUTES],
  attributeGroup: ['ref!'],
  anyAttribute: ['namespace processContents'],

  'global group': ['name!', '(all|choice|sequence)'],
  group: [`ref! ${OCCURS}`],
  'group all': ['', 'element*'],
  'group choice': ['', PARTICLES],
  'group sequence': ['', PARTICLES],
  all: [OCCURS, 'element*'],
  choice: [OCCURS, PARTICLES],
  sequence: [OCCURS, PARTICLES],
  any: [`namespace processContents ${OCCURS}`],

  'global complexType': ['name! mixed abstract final block', COMPLEX_TYPE],
  complexType: ['mixed', COMPLEX_TYPE],
  simpleContent: ['', '(restriction|extension)'],
  complexContent: ['mixed', '(restriction|extension)'],
  'simpleContent restriction': ['base!', `${RESTRICTION},${ATTRIBUTES}`],
  'simpleContent extension': ['base!', ATTRIBUTES],
  'complexContent restriction': ['base!', MODEL],
  'complexContent extension': ['base!', MODEL],

  'global simpleType': ['name! final', '(restriction|list|union)'],
  simpleType: ['', '(restriction|list|union)'],
  restriction: ['base', RESTRICTION],
  list: ['itemType', 'simpleType?'],
  union: ['memberTypes', 'simpleType*'],
  pattern: ['value!'],
  enumeration: ['value!'],
  ...Object.fromEntries(FACETS.split('|').map((facet) => [facet, ['value! fixed']])),

  unique: ['name!', 'selector,field+'],
  key: ['name!', 'selector,field+'],
  keyref: ['name! refer!', 'selector,field+'],
  selector: ['xpath!'],
  field: ['xpath!'],
};

const FORMS = ['qualified', 'unqualified'];

/** The built-in type of each attribute, or its keywords. References are checked when they are resolved. */
const VALUES: Partial<Record<string, string | string[]>> = {
  id: 'NCName',
  name: 'NCName',
  abstract: 'boolean',
  mixed: 'boolean',
  nillable: 'boolean',
  minOccurs: 'nonNegativeInteger',
  maxOccurs: 'nonNegativeInteger',
  source: 'anyURI',
  system: 'anyURI',
  targetNamespace: 'anyURI',
  'xml:lang': 'language',
  form: FORMS,
  attributeFormDefault: FORMS,
  elementFormDefault: FORMS,
  use: ['optional', 'required', 'prohibited'],
  processContents: ['strict', 'lax', 'skip'],
};

const OF_VERSION_11 = new Set(
  `alternative assert assertion defaultOpenContent explicitTimezone openContent override defaultAttributes
  defaultAttributesApply inheritable notNamespace notQName xpathDefaultNamespace targetNamespace`.split(
    /\s+/,
  ),
);

const compiledRules = new Map<
  (typeof RULES)[string],
  { allowed: string[]; automaton: Automaton }
>();

function compiledRuleFor(node: SchemaNode): { allowed: string[]; automaton: Automaton } {
  const rule = ruleFor(node);
  let compiled = compiledRules.get(rule);
  if (compiled) return compiled;
  const [attributes, children = ''] = rule;
  const namesAnnotation = node.kind === 'annotation' || children.includes('annotation');
  const model = namesAnnotation ? `(${children})` : `(annotation?${children && ','}${children})`;
  compiled = { allowed: attributes.split(' '), automaton: new Automaton(model, new WorkCounter()) };
  compiledRules.set(rule, compiled);
  return compiled;
}

/** `ids` collects the values of `id` in the document. */
export function checkGrammar(node: SchemaNode, ids = new Set<string>()): void {
  const { allowed, automaton } = compiledRuleFor(node);
  checkAttributes(node, allowed);
  const id = node.get('id');
  if (id !== undefined && ids.size === ids.add(id).size) {
    node.reject(`the id ${quote(id)} is used twice`);
  }
  checkChildren(node, automaton);
  for (const child of node.children) checkGrammar(child, ids);
  node.children = node.children.filter(({ kind }) => kind !== 'annotation');
}

function ruleFor(node: SchemaNode): (typeof RULES)[string] {
  const place = node.isGlobal
    ? 'global'
    : node.attributes.has('ref')
      ? 'referring'
      : node.parent?.kind;
  return RULES[`${place} ${node.kind}`] ?? RULES[node.kind];
}

function checkAttributes(node: SchemaNode, allowed: string[]): void {
  const isProse = node.kind === 'appinfo' || node.kind === 'documentation';
  for (const [name, value] of node.attributes) {
    if (
      !allowed.includes(name) &&
      !allowed.includes(`${name}!`) &&
      name !== 'xml:lang' &&
      (name !== 'id' || isProse)
    ) {
      if (OF_VERSION_11.has(name)) node.rejectAsVersion11(`the attribute ${quote(name)}`);
      node.reject(`${tag(node.kind)} cannot have the attribute ${quote(name)} here`);
    }
    const type = name === 'fixed' && allowed.includes('value!') ? 'boolean' : VALUES[name];
    if (type === undefined || (name === 'maxOccurs' && value === 'unbounded')) continue;
    const fault =
      typeof type === 'string'
        ? faultOf(BUILT_INS[type], value, node)?.words
        : !type.includes(value) && listOf(type);
    if (fault) node.reject(`${name} is ${quote(value)}; expected ${fault}`);
  }
  const missing = allowed.find(
    (name) => name.endsWith('!') && !node.attributes.has(name.slice(0, -1)),
  );
  if (missing) node.reject(`${tag(node.kind)} lacks the attribute ${quote(missing.slice(0, -1))}`);
}

function checkChildren(node: SchemaNode, automaton: Automaton): void {
  let state = automaton.start();
  const expected = (): string =>
    listOf(new Set(state.choices.map(({ name }) => name as string)), tag) || 'nothing more';
  for (const child of node.children) {
    if (OF_VERSION_11.has(child.kind)) child.rejectAsVersion11(tag(child.kind));
    if (node.kind === 'all' && ['any', 'group'].includes(child.kind)) {
      child.rejectAsVersion11(`${tag(child.kind)} in <all>`);
    }
    state =
      automaton.advance(state, child.kind) ??
      child.reject(
        `${tag(child.kind)} is not allowed here in ${tag(node.kind)}; expected ${expected()}`,
      );
  }
  if (!state.isComplete) node.reject(`${tag(node.kind)} ends too early; expected ${expected()}`);
}

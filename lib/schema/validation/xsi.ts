// Follows the attributes `xsi:type` and `xsi:nil` (Part 1, section 3.3.4).
import type { AttributeList } from '../../front-end/front-end';
import { quote } from '../../messages/printable';
import type { ElementDeclaration, TypeDefinition } from '../components';
import { BUILT_INS } from '../datatypes/built-ins';
import { PRIMITIVES } from '../datatypes/primitives';
import { collapse } from '../datatypes/whitespace';
import { describeType, isDerived } from '../derivation';
import type { Assessment } from './assessment';
import type { AttributeChecker } from './attributes';
import type { OpenElement } from './open-element';
import { violation, type Subject } from './reports';
import type { TypeRules } from './type-rules';

export function mayStandFor(
  type: TypeDefinition,
  { type: base, block }: ElementDeclaration,
): boolean {
  return isDerived(
    type,
    base,
    base.kind === 'complex' && base.block.length > 0 ? [...block, ...base.block] : block,
  );
}

/** Whether the content would be invalid without its `xsi:type`, so that an object must keep that. */
export function needsXsiType(declared: TypeRules, actual: TypeRules): boolean {
  return (
    declared.isAbstract || declared.role === 'strict' || (actual.takesText && !declared.takesText)
  );
}

/** Changes the element's rules as its attributes say. After a wrong type, nothing in it is checked. */
export function applyXsi(
  element: OpenElement,
  attributes: AttributeList,
  checker: AttributeChecker,
  assessment: Assessment,
): void {
  const { book } = assessment;
  const declared = element.declared.type;
  // Without this, a root that names anyType could hold anything.
  const needsDeclaration =
    declared.role === 'strict' && element.parent?.isOutside && book.components.elements.size > 0;
  for (let i = 0; i < attributes.count && !element.rules.isSkipped && !needsDeclaration; i++) {
    const { isXsi, localName, qname } = attributes.nameAt(i);
    if (!isXsi) continue;
    const subject = checker.subject(element, qname);
    if (localName === 'nil') applyNil(element, attributes.valueAt(i), subject, assessment);
    if (localName !== 'type') continue;
    const type = typeNamed(element, attributes.valueAt(i), subject, assessment);
    const rules = (element.rules = type ? book.ofType(type) : book.undeclared.skip.type);
    assessment.hasGaps ||= type === null;
    element.hasOwnAttributes = needsXsiType(declared, rules);
  }
}

function applyNil(
  element: OpenElement,
  value: string,
  subject: Subject,
  assessment: Assessment,
): void {
  const { declaration } = element.declared;
  if (!assessment.checkValue(BUILT_INS.boolean, value, null, subject)) {
    return void (element.hasFault = true);
  }
  if (declaration === null) return;
  element.isNil = PRIMITIVES.boolean.canonical(collapse(value)) === 'true';
  if (declaration.isNillable && !(element.isNil && declaration.value?.isFixed)) return;
  const problem = declaration.isNillable ? 'has a fixed value' : 'is not nillable';
  assessment.violateAt(
    subject.path,
    `${element.description} ${problem}; expected no xsi:nil`,
    violation('nil', value),
  );
  [element.isNil, element.hasFault] = [false, true];
}

function typeNamed(
  { declared }: OpenElement,
  value: string,
  subject: Subject,
  assessment: Assessment,
): TypeDefinition | null {
  const { declaration } = declared;
  if (!assessment.checkValue(BUILT_INS.QName, value, null, subject)) return null;
  const type = assessment.book.components.types.get(
    PRIMITIVES.QName.canonical(collapse(value), assessment),
  );
  if (type && (declaration === null || mayStandFor(type, declaration))) return type;
  const words =
    type && declaration
      ? `a type that may stand for ${describeType(declaration.type)}`
      : 'a type that the schema defines';
  const expected = declaration?.type.name ? [declaration.type.name] : [];
  assessment.violateAt(
    subject.path,
    `${subject.description} is ${quote(value)}; expected ${words}`,
    violation('xsiType', value, ...expected),
  );
  return null;
}

// Checks <key>, <keyref> and <unique> while the document streams by (Part 1, section 3.11.4). An element
// with constraints is a scope. Their selectors pick targets inside it, whose fields make up a key.
import type { SAXParseException } from '../../sax/exceptions';
import type { AttributeList } from '../../front-end/front-end';
import { detach } from '../../v8/strings';
import { quote, shorten } from '../../messages/printable';
import { XMLNS_NAMESPACE } from '../../xml/syntax';
import type { IdentityConstraint, SimpleType, XPath } from '../components';
import { ANY_SIMPLE_TYPE } from '../datatypes/built-ins';
import { faultOf, shortKey, valueKey } from '../datatypes/values';
import { collapse } from '../datatypes/whitespace';
import type { Assessment } from './assessment';
import type { OpenElement } from './open-element';
import { errorAt, KEY_BYTES, REFERRER_BYTES, violation, type Referrer } from './reports';
import { hasAttribute, leadsTo, passes, type Selectors } from './selectors';

/** An element whose paths are being matched. */
interface Origin {
  depth: number;
  /** The greatest depth at which it, or any origin around it, can match something. */
  reach: number;
}

/** Keys, with the serial numbers of their targets. */
type Keys = Map<string, number>;

interface Reference extends Referrer {
  texts: string[];
}

/** The tables are made with their first entries, because an element may have thousands of constraints. */
interface Scope extends Origin {
  selectors: Selectors;
  /** How many targets there had been when it began. */
  serial: number;
  ownKeys: Map<IdentityConstraint, Keys> | null;
  /** The keys of the scopes inside it, as far as its keyrefs may mean them. */
  innerKeys: Map<IdentityConstraint, Keys> | null;
  /** For each keyref, its references that no key has matched yet. */
  references: Map<IdentityConstraint, Map<string, Reference>> | null;
  bytes: number;
}

/** The value of a field. Its key is null if the text is not valid. */
interface Value {
  key: string | null;
  text: string;
}

interface Target extends Origin {
  scope: Scope;
  constraint: IdentityConstraint;
  serial: number;
  /** For each field: undefined until it has matched, and null while it has no value. */
  values: (Value | null | undefined)[];
  isBroken: boolean;
  faultsBefore: number;
}

/** Marks a key that two scopes inside a keyref's both have, so that no reference can mean it. */
const AMBIGUOUS = Infinity;
const TOO_MUCH_WORK = 'nested identity constraints multiply the work too much';

function tableIn<Entry>(
  tables: Map<IdentityConstraint, Map<string, Entry>>,
  constraint: IdentityConstraint,
): Map<string, Entry> {
  let table = tables.get(constraint);
  if (!table) tables.set(constraint, (table = new Map<string, Entry>()));
  return table;
}

function describeKey(description: string, { fields }: IdentityConstraint, texts: string[]): string {
  return `${description} has ${texts.map((text, i) => `${fields[i].source} ${quote(text)}`).join(' and ')}`;
}

function* danglingErrors(
  dangling: [IdentityConstraint, Reference][],
): Generator<SAXParseException, void> {
  for (const [keyref, { place, path, description, texts }] of dangling) {
    const { name } = keyref.referencedKey as IdentityConstraint;
    const reason = `${describeKey(description, keyref, texts)}; expected a value that occurs in ${quote(name)}`;
    yield errorAt(place, path, reason, violation('reference', texts.join(' '), name));
  }
}

export class Identities {
  private readonly scopes: Scope[] = [];
  private readonly targets: Target[] = [];
  /** The fields that wait for the text of an open element. */
  private readonly waiting: { target: Target; field: number; depth: number }[] = [];
  /** The values of the current start tag's attributes. Many targets may need one, and it is made once. */
  private attributeValues: (Value | undefined)[] | null = null;
  /** The place of the element that is ending, for all the references that it makes. */
  private referrer: Referrer | null = null;
  private serial = 0;

  constructor(private readonly assessment: Assessment) {}

  start(element: OpenElement, selectors: Selectors | null, attributes: AttributeList): void {
    const { scopes, targets } = this;
    const { depth } = element;
    if (selectors !== null) {
      const reach = Math.max(depth + selectors.reach, scopes.at(-1)?.reach ?? 0);
      scopes.push({
        depth,
        reach,
        selectors,
        serial: this.serial,
        ownKeys: null,
        innerKeys: null,
        references: null,
        bytes: 0,
      });
    }
    // A path that begins with `.//` is tried from every open scope, so nesting those multiplies the work.
    let steps = 0;
    for (let i = scopes.length; i-- > 0 && scopes[i].reach >= depth; steps++) {
      this.select(scopes[i], element, attributes);
    }
    for (let i = targets.length; i-- > 0 && targets[i].reach >= depth; steps++) {
      const { fields } = targets[i].constraint;
      for (let field = 0; field < fields.length; field++) {
        this.matchField(targets[i], field, element, attributes);
      }
    }
    this.attributeValues = null;
    if (steps > 1) this.assessment.spend(steps, TOO_MUCH_WORK);
  }

  end(element: OpenElement): void {
    const { scopes, targets, waiting } = this;
    const { depth } = element;
    for (
      let value: Value | undefined;
      waiting.length > 0 && waiting[waiting.length - 1].depth === depth;
    ) {
      const { target, field } = waiting.pop() as (typeof waiting)[number];
      if (element.isNil) continue;
      target.values[field] = value ??= this.valueOf(
        element.rules.simpleType as SimpleType,
        element.text,
        element,
      );
    }
    while (targets.length > 0 && targets[targets.length - 1].depth === depth) {
      this.endTarget(targets.pop() as Target, element);
    }
    this.referrer = null;
    if (scopes.length > 0 && scopes[scopes.length - 1].depth === depth) {
      this.endScope(scopes.pop() as Scope);
    }
  }

  private select(scope: Scope, element: OpenElement, attributes: AttributeList): void {
    const { targets } = this;
    const { depth } = element;
    for (const { constraint, paths, fieldReach, needed } of scope.selectors.candidatesFor(
      element.name,
    )) {
      if (needed !== null && !hasAttribute(attributes, needed)) continue;
      let i = 0;
      while (i < paths.length && !leadsTo(paths[i], scope.depth, element)) i++;
      if (i === paths.length) continue;
      const reach = Math.max(
        depth + fieldReach,
        targets.length > 0 ? targets[targets.length - 1].reach : 0,
      );
      const values = new Array<Value | undefined>(constraint.fields.length);
      targets.push({
        depth,
        reach,
        scope,
        constraint,
        serial: this.serial++,
        values,
        isBroken: false,
        faultsBefore: element.faultsBefore,
      });
    }
  }

  private matchField(
    target: Target,
    field: number,
    element: OpenElement,
    attributes: AttributeList,
  ): void {
    let { paths } = target.constraint.fields[field];
    if (paths.length > 1) paths = paths.filter((path) => leadsTo(path, target.depth, element));
    else if (!leadsTo(paths[0], target.depth, element)) return;
    if (paths.some(isForText) && this.claim(target, field, element)) {
      if (element.rules.simpleType === null) {
        this.fail(target, field, element, 'has no simple value');
      } else if (target.constraint.category === 'key' && element.declared.declaration?.isNillable) {
        this.fail(target, field, element, 'is nillable');
      } else this.waiting.push({ target, field, depth: element.depth });
      element.needsText = true;
    }
    for (let i = 0; i < attributes.count; i++) {
      const name = attributes.nameAt(i);
      let isField = false;
      for (const { attribute } of paths) isField ||= attribute !== null && passes(attribute, name);
      if (!isField || name.uri === XMLNS_NAMESPACE) continue;
      const { declaration } = element.rules.attribute(name);
      // An attribute that a wildcard skips has no type, and so no value to compare.
      const isSkipped = declaration === null && element.rules.wildcard?.processContents === 'skip';
      if (isSkipped || !this.claim(target, field, element)) continue;
      const known = (this.attributeValues ??= new Array<Value | undefined>(attributes.count));
      target.values[field] = known[i] ??= this.valueOf(
        declaration?.type ?? ANY_SIMPLE_TYPE,
        attributes.valueAt(i),
        element,
      );
    }
  }

  /** Returns false if the field has matched something before. */
  private claim(target: Target, field: number, element: OpenElement): boolean {
    const isFirst = target.values[field] === undefined;
    if (isFirst) target.values[field] = null;
    else this.fail(target, field, element, 'occurs more than once');
    return isFirst;
  }

  /** A text that is invalid, or a duplicate ID, has been reported as such. */
  private valueOf(type: SimpleType, text: string, element: OpenElement): Value {
    const { assessment } = this;
    const isReported =
      assessment.faults > element.faultsBefore &&
      (faultOf(type, text, assessment) !== null ||
        (type.hasReferences && collapse(text) === assessment.ids.duplicate));
    const key = isReported ? null : detach(shortKey(valueKey(type, text, assessment)));
    return { key, text: key === text ? key : detach(shorten(text, 256)) };
  }

  /** A fault that has been reported inside the target may well be the cause, so it stays the only one. */
  private fail(target: Target, field: number, element: OpenElement, problem: string): void {
    const { assessment } = this;
    const { name, fields } = target.constraint;
    const { source } = fields[field];
    if (target.isBroken) return;
    target.isBroken = true;
    if (assessment.faults > target.faultsBefore) return;
    const reason = `${quote(source)} ${problem} in ${element.description}; expected one value for ${quote(name)}`;
    assessment.violateAt(element.path, reason, violation('keyField', null, source));
  }

  private endTarget(target: Target, element: OpenElement): void {
    const { assessment } = this;
    const { scope, values, constraint } = target;
    let key = '';
    let isComplete = true;
    for (let field = 0; field < values.length; field++) {
      const value = values[field];
      if (value?.key === null) target.isBroken = true;
      else if (value) key = field === 0 ? value.key : `${key}\0${value.key}`;
      else {
        isComplete = false;
        if (constraint.category === 'key') this.fail(target, field, element, 'is missing');
      }
    }
    assessment.hasGaps ||= target.isBroken && constraint.category !== 'keyref';
    if (!isComplete || target.isBroken) return;
    if (constraint.referencedKey) return this.refer(target, shortKey(key), element);

    const keys = tableIn((scope.ownKeys ??= new Map<IdentityConstraint, Keys>()), constraint);
    if (keys.size < keys.set(shortKey(key), target.serial).size) {
      scope.bytes += assessment.hold(KEY_BYTES + key.length);
      return;
    }
    const texts = textsOf(target);
    const words = `a value that has not been used before in ${quote(constraint.name)}`;
    assessment.hasGaps = true;
    const reason = `${describeKey(element.description, constraint, texts)}; expected ${words}`;
    assessment.violateAt(
      element.path,
      reason,
      violation('duplicate', texts.join(' '), constraint.name),
    );
  }

  private refer(target: Target, key: string, element: OpenElement): void {
    const { scope, constraint } = target;
    if (scope.ownKeys?.get(constraint.referencedKey as IdentityConstraint)?.has(key)) return;
    const references = tableIn(
      (scope.references ??= new Map<IdentityConstraint, Map<string, Reference>>()),
      constraint,
    );
    if (references.has(key)) return;
    const { place, path, description } = (this.referrer ??= this.assessment.referrerOf(element));
    references.set(key, { place, path, description, texts: textsOf(target) });
    scope.bytes += this.assessment.hold(KEY_BYTES + REFERRER_BYTES + key.length + path.length);
  }

  private endScope(scope: Scope): void {
    const dangling: [IdentityConstraint, Reference][] = [];
    for (const [keyref, references] of scope.references ?? []) {
      const referenced = keyref.referencedKey as IdentityConstraint;
      const [own, inner] = [scope.ownKeys?.get(referenced), scope.innerKeys?.get(referenced)];
      for (const [key, reference] of references) {
        if (!own?.has(key) && (inner?.get(key) ?? AMBIGUOUS) === AMBIGUOUS) {
          dangling.push([keyref, reference]);
        }
      }
    }
    if (dangling.length > 0) this.assessment.reportDangling(danglingErrors(dangling));
    this.assessment.heldBytes -= scope.bytes;
    if (this.scopes.length === 0) return;
    for (const [constraint, keys] of scope.ownKeys ?? []) this.passUp(scope, constraint, keys);
  }

  /** Gives the keys of a scope that has ended to the keyrefs around it. */
  private passUp(scope: Scope, constraint: IdentityConstraint, keys: Keys): void {
    const { assessment } = this;
    for (const outer of this.scopes) {
      const isWanted = outer.selectors.referencedKeys.has(constraint);
      assessment.spend(isWanted ? keys.size : 0.1, TOO_MUCH_WORK);
      if (assessment.exceeded) return;
      if (!isWanted) continue;
      const inner = tableIn((outer.innerKeys ??= new Map<IdentityConstraint, Keys>()), constraint);
      for (const [key, serial] of keys) {
        const earlier = inner.get(key);
        if (earlier === undefined) outer.bytes += assessment.hold(KEY_BYTES + key.length);
        // A scope's own key prevails over that of a scope inside it, but not over that of one before it.
        const prevails =
          earlier === undefined || (earlier >= scope.serial && earlier !== AMBIGUOUS);
        inner.set(key, prevails ? serial : AMBIGUOUS);
      }
    }
  }
}

function isForText({ attribute }: XPath['paths'][number]): boolean {
  return attribute === null;
}

function textsOf({ values }: Target): string[] {
  return values.map((value) => (value as Value).text);
}

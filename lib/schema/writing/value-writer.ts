// Writes a compact value by a schema. It orders the children, spells the values, and shows each tag and
// text to the validator, so that the output is valid or is refused with the path of the key at fault.
// It does not share the walk of writing/serializer.ts, because it must list an element's children to order
// them, and making such lists would take a fifth off the speed of plain `stringify`.
import { SAXParseException } from '../../sax/exceptions';
import { DEFAULT_LIMITS, describeExceededLimit } from '../../sax/limits';
import { FixedLocator } from '../../sax/locator';
import { IS_IN_ORDER } from '../../shapes/marks';
import type { Name } from '../../xml/name';
import type { Frame } from '../../xml/namespace-scope';
import type { EncodedName } from '../../writing/encoded-name';
import { pathOf, Refusal, refuse, type KeyStep } from '../../writing/refusal';
import type { Piece, SerializerOptions } from '../../writing/serializer';
import type { TagWriter } from '../../writing/tag-writer';
import {
  dataOf,
  inGivenOrder,
  isLexical,
  kindOf,
  Markup,
  textOf,
  type Fields,
} from '../../writing/values';
import type { PathState } from '../../matching/paths';
import { namedOf } from '../content-model';
import { faultOf } from '../datatypes/values';
import { Assessment } from '../validation/assessment';
import type { ElementRules, Rulebook, TypeRules } from '../validation/type-rules';
import { Validator } from '../validation/validator';
import { Keys, type Key, type KeyTables } from './keys';
import { hasOtherOrder } from './other-order';
import { inModelOrder } from './ordering';
import { StartTag } from './start-tag';

/** An element to write, or without a name any other child. */
interface Child extends KeyStep {
  outer: Parent | null;
  value: unknown;
  resolved: Key | null;
  name: Name | null;
}

/** An open element that has children. */
interface Parent extends KeyStep {
  outer: Parent | null;
  depth: number;
  tag: EncodedName;
  /** The scope around it. */
  frame: Frame;
  children: Child[];
  next: number;
  /** The margins of its end tag and of its children. */
  margin: string | null;
  inner: string | null;
  paths: PathState | null;
}

const NOWHERE = new FixedLocator({ line: 1, column: 0, byteIndex: 0 });
const NO_FIELDS: Fields = {};
const LIMITS = { ...DEFAULT_LIMITS, keyBytes: Infinity, valueBytes: Infinity };

function limitError(limit: keyof typeof LIMITS, cause?: string): SAXParseException {
  return new SAXParseException(describeExceededLimit(limit, LIMITS, cause), null, NOWHERE);
}

export class ValueWriter {
  /** Whether there has been raw markup. The validator has not seen that, so its verdicts no longer count. */
  hasRaw = false;
  private readonly assessment: Assessment;
  private readonly validator: Validator;
  private readonly keys: Keys;
  private readonly tag: StartTag;
  private readonly run = { value: '', isIndentation: false, isIgnorable: false };
  /** What is being written, for the path in an error. */
  private step: KeyStep | null = null;

  constructor(
    private readonly book: Rulebook,
    private readonly writer: TagWriter,
    private readonly options: SerializerOptions,
    tables: KeyTables,
  ) {
    this.assessment = new Assessment(book, {
      scope: writer.scope,
      limits: LIMITS,
      limitError,
      locator: NOWHERE,
    });
    this.validator = new Validator(this.assessment);
    this.keys = new Keys(book, writer, options, tables, (reason) =>
      options.guesses.report('namespace', reason, this.place),
    );
    this.tag = new StartTag(book, writer, this.keys);
  }

  piecesOf(value: Fields): Piece[] {
    try {
      const rules = this.rulesAround();
      return this.childrenOf(this.options.reshaper?.withUsualKeys(value) ?? value, null, rules).map(
        (child) => {
          const match = child.name && rules?.model?.find(namedOf(child.name));
          const declared =
            child.name &&
            (match?.kind === 'element' ? this.book.ofElement(match) : this.book.ofRoot(child.name));
          return { kind: kindOf(child.key), markup: this.writeWhole(child, declared) };
        },
      );
    } catch (error) {
      throw error instanceof Refusal ? error.at(pathOf(this.place)) : error;
    }
  }

  private get place(): KeyStep {
    return { outer: this.step, key: this.tag.field, index: -1 };
  }

  /** Returns the type of the innermost of the elements that a generator has open, if the schema has that. */
  private rulesAround(): TypeRules | null {
    let rules: TypeRules | null = null;
    for (const key of this.options.around ?? []) {
      const { name }: Key = this.keys.ofOpenElement(key, rules);
      const match = rules?.model?.find(namedOf(name));
      const declared: ElementRules =
        match?.kind === 'element' ? this.book.ofElement(match) : this.book.ofRoot(name);
      rules = declared.declaration && declared.type;
    }
    return rules;
  }

  /** This is a loop, because a value could nest deeply enough to overflow the stack. */
  private writeWhole(top: Child, declared: ElementRules | null): string {
    const { writer } = this;
    const { out } = writer;
    const start = out.length;
    let markup = '';
    let parent = this.write(top, declared, this.options.margin);
    while (parent !== null) {
      if (out.isFull) markup += out.takeSince(start);
      if (parent.next < parent.children.length) {
        const child = parent.children[parent.next++];
        if (parent.inner !== null) writer.margin(parent.inner);
        parent = this.write(child, null, parent.inner) ?? parent;
        continue;
      }
      if (parent.margin !== null) writer.margin(parent.margin);
      out.addPacked(parent.tag.endTag);
      this.step = parent;
      this.end(parent.frame);
      parent = parent.outer;
    }
    return markup + out.takeSince(start);
  }

  /** Returns the element if its children are still to be written. */
  private write(child: Child, ofRoot: ElementRules | null, margin: string | null): Parent | null {
    const { writer, tag, validator, options } = this;
    const { key, value, resolved, outer } = (this.step = child);
    if (resolved === null) return this.writeOther(key, value, outer !== null);
    const declared = ofRoot ?? validator.rulesFor(resolved.name) ?? this.book.undeclared.skip;
    const { frame } = writer.scope;
    let data = isFields(value) ? dataOf(value) : null;
    let paths: PathState | null = null;
    if (options.reshaper) {
      ({ fields: data, paths } = options.reshaper.apply(
        key,
        typeof data === 'object' && data ? data : ({ '#text': value } as Fields),
        outer?.paths ?? null,
      ));
    }
    const fields = typeof data === 'object' && data !== null ? data : NO_FIELDS;
    const attributes: string[] = [];
    let hasChildren = false;
    for (const field of fields === NO_FIELDS ? attributes : Object.keys(fields)) {
      if (field.charCodeAt(0) !== 0x40) {
        hasChildren ||= field !== '#text' && fields[field] !== undefined;
      } else if ((fields[field] ?? null) !== null) attributes.push(field);
    }
    const own = attributes.length > 0 ? StartTag.declarationsIn(attributes, fields) : null;
    if (own) this.keys.trustsScope = true;
    const given = outer === null && options.declaresPrefixes ? options.prefixes : null;
    tag.begin(
      resolved,
      fields === NO_FIELDS ? value : fields,
      declared,
      given && own ? new Map([...given, ...own]) : (own ?? given ?? null),
    );
    if (attributes.length > 0) tag.addAttributes(attributes, fields);

    const { rules } = tag;
    const content = fields === NO_FIELDS ? value : fields['#text'];
    const isRaw = content instanceof Markup;
    const text = isRaw ? '' : tag.spell(content ?? '', rules.simpleType, rules.hasNames);
    if (text === '' && !hasChildren && this.isNil(content, declared, rules)) tag.addNil();
    const name = tag.write();
    validator.start(resolved.name, tag, ofRoot ?? undefined);
    this.check();
    if (!hasChildren && !isRaw) return this.writeLeaf(name, text, frame);

    writer.out.addByte(0x3e);
    const depth = (outer?.depth ?? 0) + 1;
    if (depth > DEFAULT_LIMITS.depth) refuse('the value contains itself, or is nested too deeply');
    if (
      text !== '' ||
      isRaw ||
      (fields['#cdata'] ?? null) !== null ||
      rules.simpleType ||
      fields['@xml:space'] === 'preserve'
    ) {
      margin = null;
    }
    const inner = margin === null ? null : margin + options.unit;
    const parent: Parent = {
      outer,
      key,
      index: child.index,
      depth,
      tag: name,
      frame,
      children: [],
      next: 0,
      margin,
      inner,
      paths,
    };
    const children = this.childrenOf(
      text === '' ? fields : { ...fields, '#text': text },
      parent,
      rules,
    );
    parent.children =
      rules.model && children.length > 1 ? inModelOrder(children, rules.model) : children;
    if (children.length === 0) parent.margin = null;
    else if (children.length > 1) this.reportGuessedOrder(parent, fields, rules, text);
    return parent;
  }

  /** Grouping by name loses the order of the children, and the places of the text between them. */
  private reportGuessedOrder(parent: Parent, fields: Fields, rules: TypeRules, text: string): void {
    const { guesses, keepOrder } = this.options;
    const order = fields['#order'];
    const hasElements = text !== '' && parent.children.some(({ name }) => name !== null);
    if (hasElements && rules.takesText && !(Array.isArray(order) && order.includes('#text'))) {
      const reason =
        "its text could stand anywhere among its children; `shape: 'tree'` keeps its place";
      guesses.report('text', reason, parent);
    }
    if (rules.model?.hasOneOrder || keepOrder || order !== undefined || IS_IN_ORDER in fields) {
      return;
    }
    if (guesses.isNew('order') && hasOtherOrder(parent.children, rules.model)) {
      const reason =
        'the schema allows its children in another order too; read and write with `keepOrder`';
      guesses.report('order', reason, parent);
    }
  }

  private writeLeaf(name: EncodedName, text: string, frame: Frame): null {
    const { writer } = this;
    if (text === '') writer.endEmpty(name);
    else {
      writer.out.addByte(0x3e);
      writer.text(text);
      writer.out.addPacked(name.endTag);
      this.validate(text);
    }
    this.end(frame);
    return null;
  }

  private writeOther(key: string, value: unknown, isInElement: boolean): null {
    const { writer } = this;
    if (value instanceof Markup) {
      this.hasRaw = true;
      writer.out.add(value.checkedIn(writer));
      return null;
    }
    const text = textOf(value);
    if (key === '#text') writer.text(text);
    else writer.lexical(key, text);
    if (isInElement && kindOf(key) === 'text') this.validate(text);
    return null;
  }

  /** Without `typed`, reading gives the empty string for a nil element. */
  private isNil(
    content: unknown,
    { declaration }: ElementRules,
    { simpleType }: TypeRules,
  ): boolean {
    if (!declaration?.isNillable) return false;
    for (let i = 0; i < this.tag.count; i++) {
      if (this.tag.nameAt(i).isXsi && this.tag.nameAt(i).localName === 'nil') return false;
    }
    return (
      content === null ||
      (content === '' &&
        !declaration.value &&
        simpleType !== null &&
        faultOf(simpleType, '', this.assessment) !== null)
    );
  }

  private childrenOf(fields: Fields, outer: Parent | null, rules: TypeRules | null): Child[] {
    const table = this.keys.tableOf(rules);
    const children: Child[] = [];
    for (const key of Object.keys(fields)) {
      const value = fields[key];
      if (
        value === undefined ||
        key === '#order' ||
        (outer !== null && key.charCodeAt(0) === 0x40)
      ) {
        continue;
      }
      const child: Child = { outer, key, index: -1, value, resolved: null, name: null };
      this.step = child;
      if (!isLexical(key)) {
        child.name = (child.resolved = this.keys.find(key, table, rules, value)).name;
      }
      if (!Array.isArray(value) || (child.resolved && this.isOneList(value, child.resolved))) {
        if (child.name || value !== null) children.push(child);
        continue;
      }
      for (let index = 0; index < value.length; index++) {
        const item: unknown = value[index];
        if (item === undefined) continue;
        // An item may declare its own namespace.
        const resolved = child.resolved && this.keys.find(key, table, rules, item);
        children.push({ outer, key, index, value: item, resolved, name: resolved?.name ?? null });
      }
    }
    return fields['#order'] === undefined ? children : inGivenOrder(children, fields['#order']);
  }

  /** Whether an array holds the items of one element of a list type, and not several elements. */
  private isOneList(array: unknown[], resolved: Key): boolean {
    if (typeof array[0] === 'object' && !(array[0] instanceof Date)) return false;
    return (
      resolved.list === 'single' ||
      (resolved.list === 'repeated' && array.length > 0 && typeof array[0] !== 'string')
    );
  }

  private validate(text: string): void {
    this.run.value = text;
    this.validator.text(this.run);
    this.check();
  }

  private end(frame: Frame): void {
    this.validator.end();
    this.check();
    this.writer.scope.frame = frame;
  }

  private check(): void {
    const { assessment } = this;
    if (assessment.isClear || this.hasRaw) return;
    const { reason, code, path, violation } =
      assessment.take() ?? (assessment.exceeded as SAXParseException);
    throw new Refusal(reason, path, path === undefined ? undefined : { code, path, violation });
  }
}

function isFields(value: unknown): value is object {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

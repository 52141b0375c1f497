// The front end of an edit. It finds the elements that have rules, holds those that a rule wants
// whole, and hands their changes to the Splicer. All other input is only copied.
import { compilePaths, PathTracker } from '../matching/paths';
import type { Renamer } from '../matching/renamer';
import { ELEMENT_BYTES, STRING_BYTES } from '../records/maker';
import { LexicalNodes } from '../shapes/lexical-nodes';
import type {
  Chain,
  ElementHandler,
  FrontEnd,
  Needs,
  ParseContext,
  TagAttributes,
  TextRun,
} from '../front-end/front-end';
import type { NoticeHandler } from '../sax/handlers';
import type { Chunk } from '../sax/input-source';
import type { Name } from '../xml/name';
import { quote } from '../messages/printable';
import { isWhitespace } from '../xml/syntax';
import { isThenable, type Wait } from '../sax/waiting';
import { Holder } from './content';
import { EditedElement } from './element';
import { ElementNode, OpenElement } from './node';
import { Patcher } from './patches';
import { Splicer, type Target } from './splicer';
import { EditedTag } from './tag';
import type { EditOptions, Rule, Rules } from './types';
import { Workspace } from './workspace';

export class Editor implements FrontEnd, Needs, ElementHandler, NoticeHandler {
  readonly keepsReferences = true;
  readonly needsSource = true;
  readonly needsNamespaces: boolean;
  readonly prefixes: Needs['prefixes'];

  private readonly rules: Rule[];
  /** Whether any rule can add content, whose layout depends on the text around it. */
  private readonly watchesText: boolean;
  private readonly splicer: Splicer;
  private readonly holder = new Holder();
  private parse!: ParseContext;
  private workspace!: Workspace;
  private patcher!: Patcher;
  private readonly tracker: PathTracker;
  private current = new OpenElement(null, null);
  /** The outermost element that is held, until its rules have ended. */
  private outermost: ElementNode | null = null;
  private heldBytes = 0;
  /** The repairs so far, those before the latest event, and whether the input ends inside markup. */
  private repairs = 0;
  private earlierRepairs = 0;
  private isCutInMarkup = false;

  constructor(
    rules: Rules,
    private readonly renamer: Renamer | null,
    private readonly options: EditOptions,
    target: Target,
  ) {
    if (typeof rules !== 'object' || rules === null || Symbol.iterator in rules) {
      throw new TypeError('the rules must be an object with a rule for each path');
    }
    for (const [path, rule] of Object.entries(rules)) {
      if (typeof rule === 'function' || typeof rule?.startTag === 'function') continue;
      throw new TypeError(
        `the rule for ${quote(path)} must be a function, or have a startTag() method`,
      );
    }
    const paths = compilePaths(Object.keys(rules));
    this.rules = Object.values(rules);
    this.watchesText = this.rules.some((rule) => typeof rule === 'function');
    this.tracker = new PathTracker(paths, renamer);
    this.needsNamespaces = paths.needsNamespaces || renamer !== null;
    this.prefixes = renamer?.prefixes;
    this.splicer = new Splicer(target);
  }

  join(next: Chain, parse: ParseContext): Partial<Chain> {
    const { holder, splicer } = this;
    this.parse = parse;
    splicer.open(parse.locator);
    this.workspace = new Workspace(
      parse,
      next,
      splicer,
      this.renamer,
      this.options.fragment === true,
    );
    this.patcher = new Patcher(this.workspace, this.workspace.source, splicer);
    const lexical = new LexicalNodes(holder, next.lexical, {
      isInRecord: () => holder.current !== null,
      grow: () => this.grow(STRING_BYTES),
    });
    return { elements: this, content: lexical.content, lexical, notices: this };
  }

  xmlDeclaration(version: string | null, encoding: string | null): void {
    if (this.parse.locator.isInExternalEntity) return;
    this.splicer.declaredEncoding ??= encoding;
    this.splicer.isXml11 = version === '1.1' && this.options.xml11 === true;
  }

  keptReference(name: string): void {
    this.workspace.noteUnread(name);
  }

  repaired(kind: string): void {
    this.repairs++;
    this.isCutInMarkup ||= kind === 'CutMarkup' || kind === 'CutTag';
  }

  inputComing(slice: Chunk): void {
    this.splicer.keepOriginal(slice);
  }

  inputRead(): Wait {
    const { outermost, parse } = this;
    if (
      outermost &&
      this.heldBytes + this.workspace.source.end - outermost.from > parse.limits.recordBytes
    ) {
      return parse.fail(parse.limitError('recordBytes'));
    }
    if (parse.locator.isInExternalEntity) return;
    return this.splicer.writeUpTo(outermost?.from ?? parse.locator.pendingFrom());
  }

  /** Writes the rest, once the parse has succeeded. */
  finish(): Wait {
    return this.splicer.finish();
  }

  start(name: Name, attributes: TagAttributes): Wait {
    const { current: outer, holder, workspace, earlierRepairs, repairs } = this;
    const state = this.tracker.enter(name, attributes);
    const isNode = state.isMatch || holder.current !== null;
    this.current = isNode
      ? new ElementNode(outer, name, attributes, state.matches)
      : new OpenElement(outer, attributes);
    if (this.watchesText) this.current.noteXmlSpace(attributes);
    this.earlierRepairs = repairs;
    if (outer.outer === null) this.splicer.settleEncoding();
    workspace.hasDeclarations ||= this.current.declarations !== null;
    workspace.prefixChanges?.check(this.current, name, attributes);
    if (!isNode) return;

    const node = this.current as ElementNode;
    node.locate(this.parse.locator, workspace.source);
    if (this.options.recover) node.repairs = [earlierRepairs, repairs, repairs];
    if (holder.current !== null || (this.watchesText && this.wantsWhole(state.matches))) {
      if (holder.current === null) {
        this.outermost = node;
        this.heldBytes = 0;
      }
      holder.enter(node);
      const wait = this.grow(2 * (ELEMENT_BYTES + STRING_BYTES * attributes.count));
      if (this.parse.isOver) return wait;
    }
    return this.runRules(node, 0, 'startTag');
  }

  text(run: TextRun): Wait {
    if (!this.watchesText) return;
    const { current, holder } = this;
    if (current.textFrom === null && !run.isIndentation && !isWhitespace(run.value)) {
      const { locator } = this.parse;
      current.textFrom = locator.isInExternalEntity ? 0 : locator.begin();
    }
    if (holder.current === null) return;
    const { value } = run;
    holder.add(value);
    holder.current.hasDefaultText = this.parse.schemaInfo?.hasDefaultText === true;
    return this.grow(STRING_BYTES + value.length);
  }

  /** The reference stays in the output, so nothing is lost, and there is no warning. */
  skippedEntity(name: string): Wait {
    if (name[0] === '%') return;
    if (this.holder.current !== null) this.workspace.noteUnread(name);
    return this.text({ value: `&${name};`, isIndentation: false, isIgnorable: false });
  }

  end(): Wait {
    const { current: node, holder } = this;
    const { isMatch } = this.tracker.leave();
    this.current = node.outer as OpenElement;
    this.earlierRepairs = this.repairs;
    node.isClosed = true;
    if (!(node instanceof ElementNode) || (holder.current === null && node.oldName === null)) {
      return;
    }
    if (node.fixedBecause === null) {
      node.contentTo = this.parse.locator.begin();
      node.to = this.parse.locator.end();
    }
    if (node.repairs) {
      const last = node.children?.at(-1);
      node.repairs[2] = this.repairs;
      node.endsOpen =
        this.isCutInMarkup ||
        (last instanceof ElementNode && last.fixedBecause === null && last.lacksEndTag);
    }
    if (holder.current === null) return this.patcher.patchEndTag(node);
    holder.leave();
    if (isMatch) return this.runRules(node, 0, 'element');
  }

  private wantsWhole(matches: readonly number[]): boolean {
    return matches.some((index) => typeof this.rules[index] === 'function');
  }

  /** Runs the rules of one kind, from the index `first` on, and passes on the changes that are final. */
  private runRules(node: ElementNode, first: number, kind: 'startTag' | 'element'): Wait {
    const { matches } = node;
    const { workspace } = this;
    for (let i = first; i < matches.length; i++) {
      const rule = this.rules[matches[i]];
      let result: unknown;
      if (typeof rule !== 'function') {
        if (kind === 'startTag') result = rule.startTag(new EditedTag(node, workspace));
      } else if (kind === 'element' && !node.isRemoved) {
        result = rule(new EditedElement(node, workspace));
      }
      if (isThenable(result)) return result.then(this.runRules.bind(this, node, i + 1, kind));
    }
    if (this.holder.current !== null) return;
    if (kind === 'startTag') this.patcher.patchStartTag(node);
    else {
      // A later rule may still copy the element.
      if (node.fixedBecause === null) node.source = workspace.source.excerpt(node.from, node.to);
      this.patcher.patchElement(node);
    }
    node.isWritten = true;
    this.outermost = null;
  }

  private grow(bytes: number): Wait {
    const { parse } = this;
    if ((this.heldBytes += bytes) > parse.limits.recordBytes) {
      return parse.fail(parse.limitError('recordBytes'));
    }
  }
}

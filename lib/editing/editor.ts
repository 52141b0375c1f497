// The front end of an edit. It finds the elements that have rules, holds those that a rule wants
// whole, and hands their changes to the Splicer. All other input is only copied.
import { ELEMENT_BYTES, STRING_BYTES } from '../objects/collector';
import { compilePaths, type ElementName, type PathState } from '../objects/paths';
import type { AttributesImpl, AttributesNSImpl, NSName } from '../sax/attributes';
import type { FrontEnd, ParseContext } from '../sax/front-end';
import type { ContentHandler, Handlers } from '../sax/handlers';
import type { Chunk } from '../sax/input-source';
import type { Renamer } from '../sax/prefixes';
import { quote } from '../sax/printable';
import type { SourceLog } from '../sax/source-log';
import { isThenable, type Wait } from '../sax/waiting';
import { EditedElement, EditedTag, type Workspace } from './element';
import { ElementNode, type Binding } from './node';
import { patchElement } from './patches';
import { Splicer, type Target } from './splicer';
import { patchStartTag } from './start-tag';
import type { Rule, Rules } from './types';

export class Editor implements FrontEnd, Partial<ContentHandler> {
  readonly keepsReferences = true;
  readonly needsSource = true;
  readonly needsNamespaces: boolean;

  private readonly rules: Rule[];
  private readonly splicer: Splicer;
  private parse!: ParseContext;
  private workspace!: Workspace;
  /** The state of the rules' paths, for the document and each open element. */
  private readonly states: PathState[];
  private scope: Binding | null = null;
  /** The innermost open element that is held, and the outermost. */
  private current: ElementNode | null = null;
  private outermost: ElementNode | null = null;
  private heldBytes = 0;

  constructor(
    rules: Rules,
    private readonly renamer: Renamer | null,
    private readonly isFragment: boolean,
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
    this.states = [paths.start];
    this.needsNamespaces = paths.needsNamespaces || renamer !== null;
    this.splicer = new Splicer(target);
  }

  join(next: Handlers, parse: ParseContext): Handlers {
    const { locator, namespaces } = parse;
    const { renamer, isFragment, splicer } = this;
    this.parse = parse;
    splicer.open(locator);
    this.workspace = {
      source: locator.source as SourceLog,
      splicer,
      renamer,
      isFragment,
      namespaces,
      systemId: locator.getSystemId(),
    };
    return { ...next, content: this, prolog: splicer };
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

  startPrefixMapping(prefix: string | null, uri: string | null): void {
    this.scope = {
      prefix: prefix ?? '',
      uri: uri ?? '',
      depth: this.states.length - 1,
      outer: this.scope,
    };
  }

  endPrefixMapping(): void {
    this.scope = (this.scope as Binding).outer;
  }

  startElement(name: string, attrs: AttributesImpl): Wait {
    return this.start(name, name, attrs);
  }

  startElementNS(name: NSName, qname: string, attrs: AttributesNSImpl): Wait {
    return this.start(this.renamer?.element(name) ?? { name, qname }, qname, attrs);
  }

  characters(text: string): Wait {
    if (this.current === null) return;
    this.current.children.push(text);
    return this.grow(STRING_BYTES + text.length);
  }

  ignorableWhitespace(text: string): Wait {
    return this.characters(text);
  }

  /** The reference stays in the output, so nothing is lost, and there is no warning. */
  skippedEntity(name: string): Wait {
    return this.characters(`&${name};`);
  }

  endElement(): Wait {
    const { matches } = this.states.pop() as PathState;
    const node = this.current;
    if (node === null) return;
    if (node.fixedBecause === null) {
      node.contentTo = this.parse.locator.begin();
      node.to = this.parse.locator.end();
    }
    this.current = node.parent;
    if (matches.length > 0) return this.runRules(node, matches, 0, 'element');
  }

  endElementNS(): Wait {
    return this.endElement();
  }

  private start(name: ElementName, written: string, attrs: AttributesImpl<unknown>): Wait {
    const { states, current } = this;
    const state = states[states.length - 1].enter(name);
    states.push(state);
    if (!state.isMatch && current === null) return;

    const node = new ElementNode(name, written, attrs, current, this.scope, states.length - 2);
    node.locate(this.parse.locator, this.workspace.source);
    node.defaultedAttributes += this.parse.schemaInfo?.defaultedAttributes ?? 0;
    if (
      current !== null ||
      state.matches.some((index) => typeof this.rules[index] === 'function')
    ) {
      if (current === null) [this.outermost, this.heldBytes] = [node, 0];
      current?.children.push(node);
      this.current = node;
      const wait = this.grow(2 * ELEMENT_BYTES + STRING_BYTES * attrs.list.length);
      if (this.parse.isOver) return wait;
    }
    return this.runRules(node, state.matches, 0, 'startTag');
  }

  /** Runs the rules of one kind, from the index `first` on, and passes on the changes that are final. */
  private runRules(
    node: ElementNode,
    matches: readonly number[],
    first: number,
    kind: 'startTag' | 'element',
  ): Wait {
    for (let i = first; i < matches.length; i++) {
      const rule = this.rules[matches[i]];
      let result: unknown;
      if (typeof rule !== 'function') {
        if (kind === 'startTag') result = rule.startTag(new EditedTag(node, this.workspace));
      } else if (kind === 'element' && !node.isRemoved) {
        result = rule(new EditedElement(node, this.workspace));
      }
      if (isThenable(result)) return result.then(() => this.runRules(node, matches, i + 1, kind));
    }
    if (this.current !== null) return;
    if (kind === 'startTag') patchStartTag(node, this.workspace.source, this.splicer);
    else patchElement(node, this.workspace.source, this.splicer);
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

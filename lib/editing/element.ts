// The object that a rule gets for a whole element. It notes each change in the node; patches.ts applies it.
import { compilePaths, PathTracker } from '../matching/paths';
import { checkOptions } from '../messages/option-checks';
import { BOOLEAN, VALUE_CHECKS, type ValueOptions } from '../writing/options';
import { textOf as textOfValue } from '../writing/values';
import { additionOf, copyOf } from './additions';
import { objectOf, textOf, walk } from './content';
import { childSpot, holdsOnlyCdata, siblingSpot, type Spot } from './layout';
import { Changes, ElementNode, type Addition } from './node';
import { EditedTag } from './tag';
import type { Content, EditableElement, ToObjectOptions } from './types';

const TO_OBJECT_CHECKS = { ...VALUE_CHECKS, lexical: BOOLEAN };

export class EditedElement extends EditedTag implements EditableElement {
  get text(): string {
    return textOf(this.node, this.workspace);
  }

  set text(given: string) {
    const { node, workspace } = this;
    if (given === undefined) this.refuse('the text is undefined');
    const text = workspace.checked(node, () => textOfValue(given));
    if (text === this.text) return;
    const changes = this.changes();
    const value = { [holdsOnlyCdata(node, workspace.source) ? '#cdata' : '#text']: text };
    changes.appended = [
      this.addition(value, null, { parent: node, margin: null, neighbour: null }),
    ];
    changes.prepended = [];
    changes.isEmptied = true;
  }

  find(path: string): EditableElement | null {
    const { node, workspace } = this;
    // A loop that finds an element and removes it would be quadratic, if each search began anew.
    const last = node.lastSearch;
    const goesOn =
      last?.path === path &&
      last.found.isRemoved &&
      last.found.changes === null &&
      last.otherChanges === workspace.changeCount - last.found.changeCount;
    const rest = goesOn ? last.rest : this.search(path);
    const found = rest.next().value;
    node.lastSearch = found
      ? { path, rest, found, otherChanges: workspace.changeCount - found.changeCount }
      : null;
    return found ? new EditedElement(found, workspace) : null;
  }

  findAll(path: string): EditableElement[] {
    return Array.from(this.search(path), (found) => new EditedElement(found, this.workspace));
  }

  toObject<Value>(given?: ToObjectOptions | null): Value {
    const options = checkOptions<ToObjectOptions>(given ?? {}, TO_OBJECT_CHECKS);
    if (options.lexical && options.shape !== 'tree') {
      throw new TypeError('the option "lexical" is for the shape "tree"');
    }
    return objectOf(this.node, this.workspace, options) as Value;
  }

  append(content: Content, options?: ValueOptions | null): void {
    const changes = this.changes();
    if (this.node.endsOpen && !changes.isEmptied) {
      this.refuse('its content ends in markup that is not closed');
    }
    changes.appended.push(
      this.addition(content, options, childSpot(this.node, this.workspace.source, 'last')),
    );
  }

  prepend(content: Content, options?: ValueOptions | null): void {
    this.changes().prepended.push(
      this.addition(content, options, childSpot(this.node, this.workspace.source, 'first')),
    );
  }

  before(content: Content, options?: ValueOptions | null): void {
    this.changes().before.push(this.sibling(content, options, 0));
  }

  after(content: Content, options?: ValueOptions | null): void {
    const changes = this.changes();
    if (this.node.lacksEndTag && !this.node.isRemoved) this.refuse('it has no end tag');
    changes.after.push(this.sibling(content, options, 0));
  }

  replace(content: Content, options?: ValueOptions | null): void {
    this.changes().before.push(this.sibling(content, options, this.node.isRemoved ? 0 : 1));
    this.node.isRemoved = true;
  }

  remove(): void {
    this.beginChange();
    if (this.isRoot) this.refuse('a document must have a root element');
    this.node.isRemoved = true;
  }

  private get isRoot(): boolean {
    return this.node.height === 1 && !this.workspace.isFragment;
  }

  private *search(path: string): Generator<ElementNode, undefined> {
    const { workspace } = this;
    const paths = compilePaths(path);
    if (paths.needsNamespaces && !workspace.namespaces) {
      throw new TypeError('a path with {uri} in it needs namespaces');
    }
    const tracker = new PathTracker(paths, workspace.renamer);
    for (const child of walk(this.node, workspace, () => tracker.current.open.length > 0)) {
      if (child === null) tracker.leave();
      else if (
        child instanceof ElementNode &&
        tracker.enter(child.name, child.attributes.list).isMatch
      ) {
        yield child;
      }
    }
  }

  private changes(): Changes {
    this.beginChange();
    return (this.node.changes ??= new Changes());
  }

  /** At the top of a document, the content must have just so many `roots`. */
  private sibling(
    content: Content,
    options: ValueOptions | null | undefined,
    roots: number,
  ): Addition {
    const addition = this.addition(content, options, siblingSpot(this.node, this.workspace.source));
    const count = (kind: string): number =>
      addition.pieces.filter((piece) => piece.kind === kind).length;
    if (this.isRoot && (count('element') !== roots || count('text') > 0)) {
      this.refuse('a document has one root element, and no text outside it');
    }
    return addition;
  }

  private addition(
    content: Content,
    options: ValueOptions | null | undefined,
    spot: Spot,
  ): Addition {
    const { node, workspace } = this;
    const { shape } = checkOptions(options ?? {}, VALUE_CHECKS);
    return workspace.checked(node, () => {
      if (content instanceof EditedElement) {
        return copyOf(content.node, content.workspace, spot, workspace);
      }
      const value = typeof content === 'string' ? { '#text': content } : content;
      const isRoot = spot.parent.height === 0 && !workspace.isFragment;
      return additionOf(
        value,
        {
          ...workspace.namingFor(node),
          shape: value === content ? shape : 'compact',
          isRoot,
          guesses: workspace.guessesAt(node),
        },
        spot,
        workspace,
      );
    });
  }
}

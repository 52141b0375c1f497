// What all the elements of one edit share: the source, the tag writer, and the way to refuse a change.
import type { Renamer } from '../matching/renamer';
import { SAXParseException } from '../sax/exceptions';
import type { ParseContext } from '../front-end/front-end';
import { report, type Handlers } from '../sax/handlers';
import { FixedLocator } from '../sax/locator';
import type { Name } from '../xml/name';
import type { Frame } from '../xml/namespace-scope';
import { quote, shorten } from '../messages/printable';
import type { SourceLog } from '../front-end/source-log';
import { NOT_A_CHARACTER } from '../xml/syntax';
import { encodedNameOf } from '../writing/encoded-name';
import { refuseUnbound, type Naming } from '../writing/key-namer';
import { Guesses, refuse } from '../writing/refusal';
import { TagWriter } from '../writing/tag-writer';
import type { ElementNode } from './node';
import { PrefixChanges } from './prefix-changes';
import type { Splicer } from './splicer';

/** Beyond so many entities that are not read, any reference in a new value is taken for one of them. */
const MAX_UNREAD_NAMES = 1024;

export class Workspace {
  readonly source: SourceLog;
  readonly namespaces: boolean;
  /** Whether the document has any namespace declaration. */
  hasDeclarations = false;
  changeCount = 0;
  /** This is null until a rule changes or removes a declaration, with namespaces. */
  prefixChanges: PrefixChanges | null = null;
  private readonly systemId: string | null;
  private knownWriter: TagWriter | null = null;
  private unread: Set<string> | null = null;
  private hasWarned = false;

  constructor(
    parse: ParseContext,
    private readonly handlers: Handlers,
    readonly splicer: Splicer,
    readonly renamer: Renamer | null,
    readonly isFragment: boolean,
  ) {
    this.source = parse.locator.source as SourceLog;
    this.namespaces = parse.namespaces;
    this.systemId = parse.locator.getSystemId();
  }

  /** It is made when a rule first needs it, because only then are the version and the encoding known. */
  get writer(): TagWriter {
    const { splicer } = this;
    return (this.knownWriter ??= new TagWriter({
      encoder: splicer.encoder,
      isXml11: splicer.isXml11,
    }));
  }

  /** Returns the writer with the prefixes that are in force inside an element. */
  writerIn(frame: Frame): TagWriter {
    const { writer } = this;
    writer.scope.frame = frame;
    return writer;
  }

  /** Returns a name as the program sees it. */
  shown(name: Name): Name {
    return this.renamer?.element(name) ?? name;
  }

  namingFor(node: ElementNode): Naming {
    const warn = (name: string): void => {
      if (this.hasWarned || !this.hasDeclarations) return;
      this.hasWarned = true;
      const explanation = `the prefix of ${quote(name)} is not declared, so a parser with namespaces will refuse the result`;
      void report(
        this.handlers.error,
        'warning',
        this.errorAt(node, 'unbound prefix', explanation),
      );
    };
    return { prefixes: this.renamer?.uris, onUnbound: this.namespaces ? refuseUnbound : warn };
  }

  guessesAt(node: ElementNode): Guesses {
    const warning = ({ message }: Error): void =>
      void report(this.handlers.error, 'warning', this.errorAt(node, 'doubtful content', message));
    return new Guesses({ warning });
  }

  notePrefixChange(node: ElementNode, prefix: string, isRemoval: boolean): PrefixChanges {
    this.prefixChanges ??= new PrefixChanges(this.writer.scope);
    this.prefixChanges.add(prefix, isRemoval, (reason) => this.refuse(node, reason));
    return this.prefixChanges;
  }

  /** Whether a value is sure to be writable. */
  isPlainValue(value: string): boolean {
    return this.unread === null && !NOT_A_CHARACTER.test(value);
  }

  /** Whether a key is sure to be writable, as the name of an attribute in no namespace. */
  isPlainName(key: string): boolean {
    const name = encodedNameOf(key);
    return (
      name !== null &&
      name.isAscii &&
      name.isQualified &&
      name.prefix === '' &&
      name.declares === null
    );
  }

  noteUnread(entity: string): void {
    if ((this.unread ??= new Set()).size <= MAX_UNREAD_NAMES) this.unread.add(entity);
  }

  /** A rule sees an entity that is not read as its reference. Written back, that would turn into text. */
  checkReferences(text: string): void {
    const { unread } = this;
    for (const [, name] of unread
      ? text.matchAll(/&(?:amp;)?(?!(?:amp|lt|gt|quot|apos);)([^\s&;#<]+);/g)
      : []) {
      if (unread?.has(name) || (unread?.size ?? 0) > MAX_UNREAD_NAMES) {
        refuse(
          `the entity ${quote(name)} is not read, and &${shorten(name)}; would become text; the option \`entities\` can give its value`,
        );
      }
    }
  }

  /** Gives an error of the writer the element's place. */
  checked<Result>(node: ElementNode, action: () => Result): Result {
    try {
      return action();
    } catch (cause) {
      if (cause instanceof SAXParseException) throw cause;
      return this.refuse(node, (cause as Error).message, cause);
    }
  }

  refuse(node: ElementNode, explanation: string, cause: unknown = null): never {
    throw this.errorAt(node, `cannot change <${shorten(node.name.qname)}>`, explanation, cause);
  }

  private errorAt(
    { line, column, from }: ElementNode,
    text: string,
    explanation: string,
    cause: unknown = null,
  ): SAXParseException {
    const place = new FixedLocator({ line, column, byteIndex: from }, this.systemId);
    return new SAXParseException(text, cause, place, { explanation });
  }
}

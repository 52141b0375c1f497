// Puts the validator between the dispatcher and the handlers that follow it.
import { PathTracker, type Paths } from '../../matching/paths';
import { renamerFor } from '../../matching/renamer';
import { SAXNotSupportedException } from '../../sax/exceptions';
import type {
  Chain,
  ElementHandler,
  ParseContext,
  TagAttributes,
  TextRun,
} from '../../front-end/front-end';
import type { DTDHandler, Handlers } from '../../sax/handlers';
import type { Name } from '../../xml/name';
import { quote } from '../../messages/printable';
import { isThenable, type Wait } from '../../sax/waiting';
import { listOf } from '../../front-end/violations';
import { Assessment } from './assessment';
import { violation } from './reports';
import type { Rulebook } from './type-rules';
import { Validator, type Roots } from './validator';

/** The option `validateAt`. */
export interface RootPaths {
  given: readonly string[];
  compiled: Paths;
}

export function validate(
  book: Rulebook,
  paths: RootPaths | null,
  next: Chain,
  parse: ParseContext,
): Partial<Chain> {
  if (!parse.namespaces) throw new SAXNotSupportedException('the option "schema" needs namespaces');
  const assessment = new Assessment(book, parse);
  const roots = paths && new RootFinder(paths, assessment);
  const filter = new SchemaFilter(new Validator(assessment, roots), assessment, next);
  return { elements: filter, dtd: filter, content: roots?.before(next) };
}

class RootFinder implements Roots {
  private readonly renamer;
  private readonly tracker;
  private hasFound = false;

  constructor(
    private readonly paths: RootPaths,
    private readonly assessment: Assessment<ParseContext>,
  ) {
    this.renamer = renamerFor(assessment.parse.prefixes);
    this.tracker = new PathTracker(paths.compiled, this.renamer);
  }

  enter(name: Name, attributes: TagAttributes): boolean {
    const { isMatch } = this.tracker.enterRenamed(
      this.renamer?.scopedElement(name) ?? name,
      attributes,
    );
    this.hasFound ||= isMatch;
    return isMatch;
  }

  leave(): void {
    this.tracker.leave();
  }

  /** Returns the handler that reports, at the document's end, that it had nothing to validate. */
  before(next: Handlers): Handlers['content'] {
    const { assessment, paths } = this;
    return {
      setDocumentLocator: (locator) => next.content.setDocumentLocator?.(locator),
      startDocument: () => next.content.startDocument?.(),
      startPrefixMapping: (prefix, uri) => next.content.startPrefixMapping?.(prefix, uri),
      endPrefixMapping: (prefix) => next.content.endPrefixMapping?.(prefix),
      processingInstruction: (target, data) => next.content.processingInstruction?.(target, data),
      endDocument: () => {
        if (!this.hasFound && !assessment.parse.isPartial) {
          const reason = `there is nothing to validate; expected an element at ${listOf(paths.given, quote)}`;
          assessment.violateAt('/', reason, violation('missingElement', null, ...paths.given));
        }
        return assessment.reportThen(next, () => next.content.endDocument?.());
      },
    };
  }
}

/** Checks each event, reports its violations, and then passes the event on. */
class SchemaFilter implements ElementHandler, DTDHandler {
  private readonly parse: ParseContext;
  private readonly elements: ElementHandler;

  constructor(
    private readonly validator: Validator,
    private readonly assessment: Assessment<ParseContext>,
    private readonly next: Chain,
  ) {
    this.parse = assessment.parse;
    this.elements = next.elements;
  }

  start(name: Name, attributes: TagAttributes): Wait {
    this.parse.schemaInfo = this.validator.start(name, attributes);
    if (this.assessment.isClear) return this.elements.start(name, attributes);
    return this.reportBefore('start', name, attributes);
  }

  text(run: TextRun): Wait {
    this.validator.text(run);
    this.parse.schemaInfo = this.validator.current;
    return this.assessment.isClear ? this.elements.text(run) : this.reportBefore('text', run);
  }

  end(): Wait {
    this.parse.schemaInfo = this.validator.current;
    const defaultText = this.validator.end();
    if (defaultText !== null) return this.endWithText(defaultText);
    return this.assessment.isClear ? this.elements.end() : this.reportBefore('end');
  }

  skippedEntity(name: string): Wait {
    this.validator.skippedEntity(name);
    this.parse.schemaInfo = this.validator.current;
    return this.reportBefore('skippedEntity', name);
  }

  unparsedEntityDecl(...declaration: Parameters<DTDHandler['unparsedEntityDecl']>): Wait {
    (this.assessment.ids.unparsedEntities ??= new Set()).add(declaration[0]);
    return this.next.dtd.unparsedEntityDecl?.(...declaration);
  }

  notationDecl(...declaration: Parameters<DTDHandler['notationDecl']>): Wait {
    return this.next.dtd.notationDecl?.(...declaration);
  }

  private endWithText(value: string): Wait {
    const wait = this.reportBefore('text', { value, isIndentation: false, isIgnorable: false });
    const end = (): Wait => (this.parse.isOver ? undefined : this.elements.end());
    return isThenable(wait) ? wait.then(end) : end();
  }

  /** A closure in the methods above would make V8 allocate a context for every event. */
  private reportBefore<Event extends 'start' | 'text' | 'end' | 'skippedEntity'>(
    event: Event,
    ...args: Parameters<ElementHandler[Event]>
  ): Wait {
    return this.assessment.reportThen(this.next, () =>
      (this.elements[event] as (...args: unknown[]) => Wait)(...args),
    );
  }
}

// Finds the records of a document, and hands the events of each to a RecordMaker.
import type { Chain, ElementHandler, FrontEnd, ParseContext } from '../front-end/front-end';
import type { TagAttributes, TextRun } from '../front-end/front-end';
import { PathTracker, type Paths } from '../matching/paths';
import { shorten } from '../messages/printable';
import { SAXParseException } from '../sax/exceptions';
import { report, type ErrorHandler } from '../sax/handlers';
import type { Wait } from '../sax/waiting';
import type { Name } from '../xml/name';
import type { RecordMaker } from './maker';

/** A call of one of the program's functions, which waits among the records for its turn. */
export class Call {
  constructor(readonly run: () => Wait) {}
}

/** Gets each record or Call, with its estimated size. */
export type Take = (item: unknown, bytes: number) => Wait;

export const PROBLEM_BYTES = 256;

export class RecordFinder implements FrontEnd, ElementHandler {
  /** How many elements are open from the record inwards. */
  depth = 0;
  protected readonly tracker: PathTracker;
  protected parse!: ParseContext;
  private errorHandler!: Partial<ErrorHandler>;
  private hasFound = false;
  private nearMiss: string | null = null;

  constructor(
    paths: Paths,
    protected maker: RecordMaker,
    protected readonly take: Take,
  ) {
    this.tracker = new PathTracker(paths, maker.renamer);
  }

  join(next: Chain, parse: ParseContext): Partial<Chain> {
    this.parse = parse;
    this.errorHandler = next.error;
    const error: ErrorHandler = {
      warning: (exception) => this.problem('warning', exception),
      error: (exception) => this.problem('error', exception),
      fatalError: (exception) => this.problem('fatalError', exception),
    };
    const { content, lexical } = this.maker.join({ lexical: next.lexical, error }, parse);
    const endDocument = (): Wait => this.endDocument() ?? content?.endDocument?.();
    return { elements: this, content: { ...content, endDocument }, lexical, error };
  }

  start(name: Name, attributes: TagAttributes): Wait {
    if (this.depth === 0) {
      const { isMatch, isNearMiss } = this.tracker.enter(name, attributes);
      if (isNearMiss) this.nearMiss ??= name.qname;
      if (!isMatch) return this.enter(name, attributes);
      this.tracker.leave();
      this.hasFound = true;
      return this.beginRecord(name, attributes);
    }
    this.depth++;
    return this.maker.start(name, attributes);
  }

  text(run: TextRun): Wait {
    if (this.depth > 0) return this.maker.text(run);
  }

  end(): Wait {
    if (this.depth === 0) return this.leave();
    const isLast = --this.depth === 0;
    const wait = this.maker.end();
    return isLast && !this.parse.isOver ? this.endRecord() : wait;
  }

  pick(field: number, text: string): Wait {
    return this.maker.pick?.(field, text);
  }

  startPick(field: number): void {
    this.maker.startPick?.(field);
  }

  endPicks(count: number): Wait {
    return this.maker.endPicks?.(count);
  }

  skippedEntity(name: string): Wait {
    if (this.depth > 0) return this.maker.skippedEntity(name);
  }

  inputRead(): Wait {
    if (this.depth > 0) return this.maker.inputRead();
  }

  /** Has the error handler hear of a problem in its turn among the records. */
  problem(level: keyof ErrorHandler, exception: SAXParseException): Wait {
    const { errorHandler } = this;
    return this.take(new Call(() => report(errorHandler, level, exception)), PROBLEM_BYTES);
  }

  protected enter(name: Name, attributes: TagAttributes): Wait {
    this.maker.enter(name, attributes);
  }

  protected leave(): Wait {
    this.tracker.leave();
    this.maker.leave();
  }

  protected beginRecord(name: Name, attributes: TagAttributes): Wait {
    this.depth = 1;
    return this.maker.start(name, attributes);
  }

  protected endRecord(): Wait {
    return this.take(this.maker.take(), this.maker.size.reset());
  }

  protected endDocument(): Wait {
    const name = this.nearMiss;
    if (!name || this.hasFound || this.parse.isPartial) return;
    this.hasFound = true; // One warning is enough for all the documents of an input.
    const explanation = `there is <${shorten(name)}>; write the prefix in the path, or turn namespaces on`;
    const warning = new SAXParseException('no element matches', null, this.parse.locator, {
      explanation,
    });
    return this.problem('warning', warning);
  }
}

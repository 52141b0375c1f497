// Finds the records of a document, and hands the events of each to a RecordMaker.
import type { Chain, ElementHandler, FrontEnd, ParseContext } from '../front-end/front-end';
import type { TagAttributes, TextRun } from '../front-end/front-end';
import { PathTracker, type Paths } from '../matching/paths';
import { shorten } from '../messages/printable';
import { SAXParseException } from '../sax/exceptions';
import { report } from '../sax/handlers';
import type { Wait } from '../sax/waiting';
import type { Name } from '../xml/name';
import type { RecordMaker } from './maker';

export class RecordFinder implements FrontEnd, ElementHandler {
  /** How many elements are open from the record inwards. */
  private depth = 0;
  private readonly tracker: PathTracker;
  private parse!: ParseContext;
  private isCut = false;
  private hasFound = false;
  private nearMiss: string | null = null;

  /** `take` gets each record with its estimated size. */
  constructor(
    paths: Paths,
    private readonly maker: RecordMaker,
    private readonly take: (record: unknown, bytes: number) => Wait,
  ) {
    this.tracker = new PathTracker(paths, maker.renamer);
  }

  join(next: Chain, parse: ParseContext): Partial<Chain> {
    this.parse = parse;
    const own = this.maker.join(next, parse);
    const endDocument = (): Wait => this.explainNoMatch(next) ?? own.content?.endDocument?.();
    const notices = { cutShort: () => void (this.isCut = this.depth > 0) };
    return { ...own, elements: this, content: { ...own.content, endDocument }, notices };
  }

  start(name: Name, attributes: TagAttributes): Wait {
    if (this.depth === 0 && !this.beginsRecord(name, attributes)) return;
    this.depth++;
    return this.maker.start(name, attributes);
  }

  text(run: TextRun): Wait {
    if (this.depth > 0) return this.maker.text(run);
  }

  end(): Wait {
    if (this.depth === 0) {
      this.tracker.leave();
      return this.maker.leave();
    }
    const wait = this.maker.end();
    return --this.depth > 0 ? wait : this.endRecord();
  }

  skippedEntity(name: string): Wait {
    if (this.depth > 0) return this.maker.skippedEntity(name);
  }

  inputRead(): Wait {
    if (this.depth > 0) return this.maker.inputRead();
  }

  private beginsRecord(name: Name, attributes: TagAttributes): boolean {
    const { isMatch, isNearMiss } = this.tracker.enter(name, attributes);
    if (isNearMiss) this.nearMiss ??= name.qname;
    if (isMatch) this.tracker.leave();
    else this.maker.enter(name, attributes);
    return isMatch;
  }

  private endRecord(): Wait {
    const { size } = this.maker;
    const record = this.maker.take();
    this.hasFound = true;
    if (!this.isCut) return this.take(record, size.reset());
    this.isCut = false;
  }

  private explainNoMatch(next: Chain): Wait {
    const name = this.nearMiss;
    if (!name || this.hasFound) return;
    this.hasFound = true; // One warning is enough for all the documents of an input.
    const explanation = `there is <${shorten(name)}>; write the prefix in the path, or turn namespaces on`;
    const warning = new SAXParseException('no element matches', null, this.parse.locator, {
      explanation,
    });
    return report(next.error, 'warning', warning);
  }
}

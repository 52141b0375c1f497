// What the validators for DTDs and for schemas share: how they report, and the words of their messages.
import { SAXParseException } from '../sax/exceptions';
import type { ParseContext } from './front-end';
import { report, type Handlers } from '../sax/handlers';
import type { Limits } from '../sax/limits';
import type { Locator } from '../sax/locator';
import { shorten } from '../messages/printable';
import { isThenable, type Wait } from '../sax/waiting';

/** What a validator needs of the parse. A writer that validates has no more than this to offer. */
export type Surroundings = Pick<ParseContext, 'scope' | 'limits' | 'limitError'> & {
  readonly locator: Locator;
};

/** Holds the violations that an event has shown, until they are reported ahead of the event. */
export class Violations<Parse extends Surroundings = ParseContext> {
  /** One event can show very many, so each is made only when its turn has come. */
  readonly violations: Iterator<SAXParseException, void>[] = [];
  /** The error for a limit that has been exceeded, which ends the parse. */
  exceeded: SAXParseException | null = null;
  private reported = 0;

  constructor(readonly parse: Parse) {}

  get isClear(): boolean {
    return this.violations.length === 0 && this.exceeded === null;
  }

  violate(explanation: string, place: Locator = this.parse.locator): void {
    const error = new SAXParseException('not valid', null, place, { code: 'INVALID', explanation });
    this.violations.push([error].values());
  }

  exceed(limit: keyof Limits, cause?: string): void {
    this.exceeded ??= this.parse.limitError(limit, cause);
  }

  /** Removes the earliest violation from the queue. */
  take(): SAXParseException | undefined {
    for (const { violations } = this; this.reported < violations.length; this.reported++) {
      const { value } = violations[this.reported].next();
      if (value) return value;
    }
    this.violations.length = this.reported = 0;
  }

  /** Reports the violations, and then calls `next` unless the parse has ended. */
  reportThen(this: Violations, handlers: Handlers, next: () => Wait): Wait {
    const { parse } = this;
    for (let violation; !parse.isStopped && (violation = this.take());) {
      const result = report(handlers.error, 'error', violation);
      if (isThenable(result)) return result.then(() => this.reportThen(handlers, next));
    }
    if (parse.isStopped) return;
    return this.exceeded ? parse.fail(this.exceeded) : next();
  }
}

export function tag(name: string): string {
  return `<${shorten(name)}>`;
}

/** Returns a list such as "a, b or c", which is cut short if it is long. */
export function listOf(items: Iterable<string>, show = (item: string) => item): string {
  const shown: string[] = [];
  for (const item of items) {
    if (shown.push(show(item)) > 12) return `${shown.slice(0, 12).join(', ')}, …`;
  }
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} or ${shown.at(-1)}` : shown.join();
}

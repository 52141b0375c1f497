// What the validators for DTDs and for schemas share: how they report, and the words of their messages.
import { SAXParseException } from '../sax/exceptions';
import type { EventLocator, ParseContext } from '../sax/front-end';
import { report, type Handlers } from '../sax/handlers';
import type { Limits } from '../sax/limits';
import type { Locator } from '../sax/locator';
import { shorten } from '../sax/printable';
import { isThenable, type Wait } from '../sax/waiting';

/** Holds the violations that an event has shown, until they are reported ahead of the event. */
export class Violations {
  readonly violations: SAXParseException[] = [];
  /** The error for a limit that has been exceeded, which ends the parse. */
  protected exceeded: SAXParseException | null = null;

  constructor(readonly parse: ParseContext) {}

  get isClear(): boolean {
    return this.violations.length === 0 && this.exceeded === null;
  }

  violate(explanation: string, place: Locator = this.parse.locator, path?: string): void {
    const details = { code: 'INVALID', explanation, path };
    this.violations.push(new SAXParseException('not valid', null, place, details));
  }

  exceed(limit: keyof Limits, cause?: string): void {
    this.exceeded ??= this.parse.limitError(limit, cause);
  }

  /** Reports the violations, and then calls `next` unless the parse has ended. */
  reportThen(handlers: Handlers, next: () => Wait, reported = 0): Wait {
    const { violations, parse } = this;
    while (reported < violations.length && !parse.isStopped) {
      const result = report(handlers.error, 'error', violations[reported++]);
      if (isThenable(result)) return result.then(() => this.reportThen(handlers, next, reported));
    }
    violations.length = 0;
    if (parse.isStopped) return;
    return this.exceeded ? parse.fail(this.exceeded) : next();
  }
}

/** What the parts of the DTD validator share. */
export class Context extends Violations {
  readonly locator: EventLocator = this.parse.locator;
  isStandalone = false;
}

/**
 * The handlers behind a validator, with its own in place of two. The others are looked up for each
 * event, because a program may change them. V8 would make a hash table of a literal with getters.
 */
export class PassedOn implements Handlers {
  constructor(
    private readonly given: Handlers,
    readonly content: Handlers['content'],
    readonly dtd: Handlers['dtd'],
    private readonly own: Partial<Handlers> = {},
  ) {}

  get error(): Handlers['error'] {
    return this.given.error;
  }

  get resolver(): Handlers['resolver'] {
    return this.given.resolver;
  }

  get lexical(): Handlers['lexical'] {
    return this.own.lexical ?? this.given.lexical;
  }

  get declaration(): Handlers['declaration'] {
    return this.own.declaration ?? this.given.declaration;
  }

  get prolog(): Handlers['prolog'] {
    return this.own.prolog ?? this.given.prolog;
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

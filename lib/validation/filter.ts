// Puts the validator between the dispatcher and the application's handlers.
import * as sax from '../sax/handlers';
import type { Handlers } from '../sax/handlers';
import { isThenable } from '../sax/waiting';
import { Workload } from './automaton';
import { Context } from './context';
import type { Host } from './context';
import { Dtd } from './dtd';
import { Validator } from './validator';

type Method = (...args: unknown[]) => unknown;
type Methods = Partial<Record<string, Method>>;
type Role = 'content' | 'dtd' | 'lexical' | 'declaration' | 'prolog';

/** For one input, whose documents share a budget of work. */
export class Validation {
  private readonly workload = new Workload();

  constructor(private readonly host: Host) {}

  /** Returns handlers that check each event of a document, report its violations, and pass it on. */
  filter(handlers: Handlers): Handlers {
    this.workload.forget();
    return validate(handlers, this.host, this.workload);
  }
}

function validate(handlers: Handlers, host: Host, workload: Workload): Handlers {
  const context = new Context(host);
  const dtd = new Dtd(context);
  const checkers = [dtd, new Validator(context, dtd, workload)] as unknown as Methods[];

  function reportThen(passOn: () => unknown, reported = 0): unknown {
    const { violations } = context;
    while (reported < violations.length && !host.isStopped()) {
      const result = sax.report(handlers.error, 'error', violations[reported++]);
      if (isThenable(result)) return result.then(() => reportThen(passOn, reported));
    }
    violations.length = 0;
    return host.isStopped() ? undefined : passOn();
  }

  function intercept(role: Role, event: string): Method {
    const checker = checkers.find((candidate) => event in candidate);
    const check = checker?.[event];
    return (...args) => {
      const name = check?.apply(checker, args) === true ? 'ignorableWhitespace' : event;
      const passOn = (): unknown =>
        name === 'skippedEntity'
          ? sax.passSkippedEntity(handlers.content, args[0] as string)
          : (handlers[role] as Methods | null)?.[name]?.(...args);
      return context.violations.length > 0 ? reportThen(passOn) : passOn();
    };
  }

  function interceptAll(role: Role, { prototype }: { prototype: object }): Methods {
    const events = Object.getOwnPropertyNames(prototype).filter((name) => name !== 'constructor');
    return Object.fromEntries(events.map((event) => [event, intercept(role, event)]));
  }

  return {
    content: interceptAll('content', sax.ContentHandler),
    dtd: interceptAll('dtd', sax.DTDHandler),
    lexical: interceptAll('lexical', sax.LexicalHandler),
    declaration: interceptAll('declaration', sax.DeclHandler),
    prolog: {
      xmlDeclaration: intercept('prolog', 'xmlDeclaration'),
      cutShort: intercept('prolog', 'cutShort'),
    },
    get error() {
      return handlers.error;
    },
    get resolver() {
      return handlers.resolver;
    },
  };
}

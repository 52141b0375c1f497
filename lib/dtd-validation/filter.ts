// Puts the validator between the dispatcher and the application's handlers.
import type { Chain, ElementHandler, FrontEnd, ParseContext } from '../front-end/front-end';
import * as sax from '../sax/handlers';
import type { Wait } from '../sax/waiting';
import { WorkCounter } from './automaton';
import { Context } from './context';
import { Dtd } from './dtd';
import { Validator } from './validator';

type Method = (...args: unknown[]) => Wait;
type Methods = Partial<Record<string, Method>>;
type Role = 'elements' | 'content' | 'dtd' | 'lexical' | 'declaration' | 'notices';

const NOTICES: (keyof sax.NoticeHandler)[] = [
  'xmlDeclaration',
  'startImpliedDTD',
  'endImpliedDTD',
  'redeclaredEntity',
  'keptReference',
  'repaired',
  'cutShort',
];

/** Checks each event of a document, reports its violations, and then passes the event on. */
export class DtdValidation implements FrontEnd {
  /** The documents of one input share this, or each could do a threshold's worth of work. */
  private readonly work = new WorkCounter();

  join(next: Chain, parse: ParseContext): Partial<Chain> {
    this.work.forget();
    return validate(next, parse, this.work);
  }
}

function validate(handlers: Chain, parse: ParseContext, work: WorkCounter): Partial<Chain> {
  const context = new Context(parse);
  const { violations } = context;
  const dtd = new Dtd(context);
  const validator = new Validator(context, dtd, work);
  const checkers = [dtd, validator] as unknown as Methods[];

  function passOn(role: Role, event: string, args: unknown[]): Wait {
    return (handlers[role] as Methods | null)?.[event]?.(...args);
  }

  function reportFirst(event: string, ...args: unknown[]): Wait {
    return context.reportThen(handlers, () => passOn('elements', event, args));
  }

  function intercept(role: Role, event: string): Method {
    const checker = checkers.find((candidate) => event in candidate);
    return (...args) => {
      checker?.[event]?.(...args);
      return context.reportThen(handlers, () => passOn(role, event, args));
    };
  }

  // Written out, because going through intercept() would take longer than the checks.
  const elements: ElementHandler = {
    start(name, attributes) {
      validator.start(name.qname, attributes);
      if (violations.length > 0) return reportFirst('start', name, attributes);
      return handlers.elements.start(name, attributes);
    },
    text(given) {
      const { value, isIndentation } = given;
      const run = validator.text(value, isIndentation)
        ? { value, isIndentation, isIgnorable: true }
        : given;
      return violations.length > 0 ? reportFirst('text', run) : handlers.elements.text(run);
    },
    end() {
      validator.end();
      return violations.length > 0 ? reportFirst('end') : handlers.elements.end();
    },
    skippedEntity: intercept('elements', 'skippedEntity'),
  };

  function interceptAll(role: Role, { prototype }: { prototype: object }): Methods {
    const events = Object.getOwnPropertyNames(prototype).filter((name) => name !== 'constructor');
    return Object.fromEntries(events.map((event) => [event, intercept(role, event)]));
  }

  return {
    elements,
    content: interceptAll('content', sax.ContentHandler),
    dtd: interceptAll('dtd', sax.DTDHandler),
    lexical: interceptAll('lexical', sax.LexicalHandler),
    declaration: interceptAll('declaration', sax.DeclHandler),
    notices: Object.fromEntries(NOTICES.map((event) => [event, intercept('notices', event)])),
  };
}

// Puts the validator between the dispatcher and the application's handlers.
import type { FrontEnd, ParseContext } from '../sax/front-end';
import * as sax from '../sax/handlers';
import type { Handlers } from '../sax/handlers';
import type { Wait } from '../sax/waiting';
import { WorkCounter } from './automaton';
import { Context, PassedOn } from './context';
import { Dtd } from './dtd';
import { Validator } from './validator';

type Method = (...args: unknown[]) => Wait;
type Methods = Partial<Record<string, Method>>;
type Role = 'content' | 'dtd' | 'lexical' | 'declaration' | 'prolog';

/** Checks each event of a document, reports its violations, and then passes the event on. */
export class DtdValidation implements FrontEnd {
  /** The documents of one input share this, or each could do a threshold's worth of work. */
  private readonly work = new WorkCounter();

  join(next: Handlers, parse: ParseContext): Handlers {
    this.work.forget();
    return validate(next, parse, this.work);
  }
}

function validate(handlers: Handlers, parse: ParseContext, work: WorkCounter): Handlers {
  const context = new Context(parse);
  const { violations } = context;
  const dtd = new Dtd(context);
  const validator = new Validator(context, dtd, work);
  const checkers = [dtd, validator] as unknown as Methods[];

  function passOn(role: Role, event: string, args: unknown[]): Wait {
    if (event === 'skippedEntity') {
      return sax.passSkippedEntity(handlers.content, args[0] as string);
    }
    return (handlers[role] as Methods | null)?.[event]?.(...args);
  }

  function reportFirst(event: string, ...args: unknown[]): Wait {
    return context.reportThen(handlers, () => passOn('content', event, args));
  }

  function intercept(role: Role, event: string): Method {
    const checker = checkers.find((candidate) => event in candidate);
    return (...args) => {
      checker?.[event]?.(...args);
      return context.reportThen(handlers, () => passOn(role, event, args));
    };
  }

  // Written out, because going through intercept() would take longer than the checks.
  const common: Partial<sax.ContentHandler> = {
    startElement(name, attrs) {
      validator.startElement(name, attrs);
      if (violations.length > 0) return reportFirst('startElement', name, attrs);
      return handlers.content.startElement?.(name, attrs);
    },
    endElement(name) {
      validator.endElement();
      return violations.length > 0
        ? reportFirst('endElement', name)
        : handlers.content.endElement?.(name);
    },
    startElementNS(name, qname, attrs) {
      validator.startElementNS(qname, attrs);
      if (violations.length > 0) return reportFirst('startElementNS', name, qname, attrs);
      return handlers.content.startElementNS?.(name, qname, attrs);
    },
    endElementNS(name, qname) {
      validator.endElement();
      if (violations.length > 0) return reportFirst('endElementNS', name, qname);
      return handlers.content.endElementNS?.(name, qname);
    },
    characters(text) {
      const isIgnorable = validator.characters(text);
      if (violations.length > 0) {
        return reportFirst(isIgnorable ? 'ignorableWhitespace' : 'characters', text);
      }
      return isIgnorable
        ? handlers.content.ignorableWhitespace?.(text)
        : handlers.content.characters?.(text);
    },
  };

  function interceptAll(role: Role, { prototype }: { prototype: object }): Methods {
    const events = Object.getOwnPropertyNames(prototype).filter((name) => name !== 'constructor');
    return Object.fromEntries(events.map((event) => [event, intercept(role, event)]));
  }

  const content = { ...interceptAll('content', sax.ContentHandler), ...common };
  return new PassedOn(handlers, content, interceptAll('dtd', sax.DTDHandler), {
    lexical: interceptAll('lexical', sax.LexicalHandler),
    declaration: interceptAll('declaration', sax.DeclHandler),
    prolog: {
      xmlDeclaration: intercept('prolog', 'xmlDeclaration'),
      redeclaredEntity: intercept('prolog', 'redeclaredEntity'),
      cutShort: intercept('prolog', 'cutShort'),
      startImpliedDTD: intercept('prolog', 'startImpliedDTD'),
      endImpliedDTD: intercept('prolog', 'endImpliedDTD'),
    },
  });
}

// Puts the validator between the dispatcher and the handlers that follow it.
import type { AttributesNSImpl, NSName } from '../../sax/attributes';
import { SAXNotSupportedException } from '../../sax/exceptions';
import type { ParseContext } from '../../sax/front-end';
import {
  passSkippedEntity,
  type ContentHandler,
  type DTDHandler,
  type Handlers,
} from '../../sax/handlers';
import type { Locator } from '../../sax/locator';
import { isThenable, type Wait } from '../../sax/waiting';
import { PassedOn } from '../../validation/context';
import { XSI_NAMESPACE, type Components } from '../components';
import { Assessment } from './assessment';
import { Validator } from './validator';

export function validate(components: Components, next: Handlers, parse: ParseContext): Handlers {
  if (!parse.namespaces) throw new SAXNotSupportedException('the option "schema" needs namespaces');
  const filter = new SchemaFilter(new Assessment(components, parse), next, parse);
  return new PassedOn(next, filter, filter);
}

/** Checks each event, reports its violations, and then passes the event on. */
class SchemaFilter implements Partial<ContentHandler>, DTDHandler {
  private readonly validator: Validator;

  constructor(
    private readonly assessment: Assessment,
    private readonly next: Handlers,
    private readonly parse: ParseContext,
  ) {
    this.validator = new Validator(assessment);
  }

  startElementNS(name: NSName, qname: string, given: AttributesNSImpl): Wait {
    const attrs = this.validator.startElement(name, qname, given);
    this.parse.schemaInfo = this.validator.current;
    if (this.assessment.isClear) return this.next.content.startElementNS?.(name, qname, attrs);
    return this.reportBefore('startElementNS', name, qname, attrs);
  }

  characters(text: string): Wait {
    this.validator.characters(text);
    this.parse.schemaInfo = this.validator.current;
    return this.assessment.isClear
      ? this.next.content.characters?.(text)
      : this.reportBefore('characters', text);
  }

  ignorableWhitespace(text: string): Wait {
    this.parse.schemaInfo = this.validator.current;
    return this.next.content.ignorableWhitespace?.(text);
  }

  endElementNS(name: NSName, qname: string): Wait {
    this.parse.schemaInfo = this.validator.current;
    const defaultText = this.validator.endElement();
    if (defaultText !== null) return this.endWithText(defaultText, name, qname);
    return this.assessment.isClear
      ? this.next.content.endElementNS?.(name, qname)
      : this.reportBefore('endElementNS', name, qname);
  }

  startPrefixMapping(prefix: string | null, uri: string | null): Wait {
    this.assessment.hasXsi ||= uri === XSI_NAMESPACE;
    this.assessment.prefixes.enterElement();
    this.assessment.prefixes.bind(prefix ?? '', uri ?? '');
    return this.next.content.startPrefixMapping?.(prefix, uri);
  }

  endPrefixMapping(prefix: string | null): Wait {
    this.assessment.prefixes.leaveElement();
    return this.next.content.endPrefixMapping?.(prefix);
  }

  skippedEntity(name: string): Wait {
    this.validator.skippedEntity(name);
    this.parse.schemaInfo = this.validator.current;
    return this.assessment.reportThen(this.next, () => passSkippedEntity(this.next.content, name));
  }

  unparsedEntityDecl(...declaration: Parameters<DTDHandler['unparsedEntityDecl']>): Wait {
    this.assessment.unparsedEntities.add(declaration[0]);
    return this.next.dtd.unparsedEntityDecl?.(...declaration);
  }

  notationDecl(...declaration: Parameters<DTDHandler['notationDecl']>): Wait {
    return this.next.dtd.notationDecl?.(...declaration);
  }

  setDocumentLocator(locator: Locator): Wait {
    return this.next.content.setDocumentLocator?.(locator);
  }

  startDocument(): Wait {
    return this.next.content.startDocument?.();
  }

  endDocument(): Wait {
    return this.next.content.endDocument?.();
  }

  processingInstruction(target: string, data: string): Wait {
    return this.next.content.processingInstruction?.(target, data);
  }

  private endWithText(text: string, name: NSName, qname: string): Wait {
    const wait = this.reportBefore('characters', text);
    const end = (): Wait =>
      this.parse.isOver ? undefined : this.next.content.endElementNS?.(name, qname);
    return isThenable(wait) ? wait.then(end) : end();
  }

  /** A closure in the methods above would make V8 allocate a context for every event. */
  private reportBefore<Event extends keyof Events>(
    event: Event,
    ...args: Parameters<Events[Event]>
  ): Wait {
    const { next } = this;
    return this.assessment.reportThen(next, () =>
      (next.content[event] as ((...args: unknown[]) => Wait) | undefined)?.(...args),
    );
  }
}

type Events = Pick<ContentHandler, 'startElementNS' | 'characters' | 'endElementNS'>;

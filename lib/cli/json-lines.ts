import { AttributesImpl } from '../sax/attributes';
import { ignoreEntity } from '../sax/handlers';
import type { ContentHandler, DTDHandler, LexicalHandler } from '../sax/handlers';
import type { Locator } from '../sax/locator';
import type { XMLRecord } from '../streams/record-builder';
import type { Printer } from './printer';

type Handler = Partial<ContentHandler & LexicalHandler & DTDHandler>;

/** The keys under which each event's arguments are printed. */
const ARGUMENTS: Record<Exclude<keyof Handler, '_locator' | 'setDocumentLocator'>, string[]> = {
  startDocument: [],
  endDocument: [],
  startElement: ['name', 'attributes'],
  endElement: ['name'],
  startPrefixMapping: ['prefix', 'uri'],
  endPrefixMapping: ['prefix'],
  startElementNS: ['name', 'qname', 'attributes'],
  endElementNS: ['name', 'qname'],
  characters: ['text'],
  ignorableWhitespace: ['text'],
  processingInstruction: ['target', 'data'],
  skippedEntity: ['name'],
  comment: ['text'],
  startCDATA: [],
  endCDATA: [],
  startDTD: ['name', 'publicId', 'systemId'],
  endDTD: [],
  notationDecl: ['name', 'publicId', 'systemId'],
  unparsedEntityDecl: ['name', 'publicId', 'systemId', 'notationName'],
};

export function eventPrinter(printer: Printer): Handler {
  let locator: Locator;
  const methods = Object.entries(ARGUMENTS).map(([event, keys]) => {
    const print = (...args: unknown[]): unknown => {
      const line: Record<string, unknown> = { event };
      args.forEach(
        (arg, i) => (line[keys[i]] = arg instanceof AttributesImpl ? arg.toObject() : arg),
      );
      line.line = locator.getLineNumber();
      line.column = locator.getColumnNumber();
      if (event === 'skippedEntity') ignoreEntity(); // one line among many is easy to miss
      return printer.printJson(JSON.stringify(line));
    };
    return [event, print] as const;
  });
  return { ...Object.fromEntries(methods), setDocumentLocator: (given) => void (locator = given) };
}

/** JSON.stringify() recurses, and would overflow on a record that is nested within the limits. */
export function recordToJson(root: XMLRecord): string {
  let json = '';
  for (const pending: (XMLRecord | string)[] = [root]; pending.length > 0;) {
    const next = pending.pop() as XMLRecord | string;
    if (typeof next === 'string') {
      json += next;
      continue;
    }
    const { name, attributes, children, ...rest } = next;
    json += `${JSON.stringify({ name, attributes }).slice(0, -1)},"children":[`;
    pending.push(`],${JSON.stringify(rest).slice(1)}`);
    for (let i = children.length - 1; i >= 0; i--) pending.push(children[i], i > 0 ? ',' : '');
  }
  return json;
}

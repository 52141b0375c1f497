// Prints events and objects as JSON, one to a line.
import { AttributesImpl } from '../sax/attributes';
import {
  markEntityUnhandled,
  type ContentHandler,
  type DTDHandler,
  type LexicalHandler,
} from '../sax/handlers';
import type { Locator } from '../sax/locator';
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
      // A line among many is easy to miss, so the reader should warn too.
      if (event === 'skippedEntity') markEntityUnhandled();
      return printer.printJson(JSON.stringify(line));
    };
    return [event, print] as const;
  });
  return { ...Object.fromEntries(methods), setDocumentLocator: (given) => void (locator = given) };
}

/** JSON has no infinite numbers and no NaN, and would print null. They get XML Schema's words instead. */
function spellNumber(_key: string, value: unknown): unknown {
  return typeof value === 'number' && !Number.isFinite(value)
    ? String(value).replace('Infinity', 'INF')
    : value;
}

/** JSON.stringify() recurses, and overflows on a record that is nested within the limits. */
export function toJson(value: unknown, hasNumbers = false): string {
  try {
    const json = JSON.stringify(value);
    return hasNumbers && json.includes('null') ? JSON.stringify(value, spellNumber) : json;
  } catch {
    return toJsonByLoop(value);
  }
}

function toJsonByLoop(root: unknown): string {
  let json = '';
  for (const pending: (string | [unknown])[] = [[root]]; pending.length > 0;) {
    const next = pending.pop() as string | [unknown];
    if (typeof next === 'string' || typeof next[0] !== 'object' || next[0] === null) {
      json += typeof next === 'string' ? next : JSON.stringify(next[0], spellNumber);
      continue;
    }
    const isList = Array.isArray(next[0]);
    const entries = Object.entries(next[0]);
    json += isList ? '[' : '{';
    pending.push(isList ? ']' : '}');
    for (let i = entries.length; i-- > 0;) {
      const [key, value] = entries[i] as [string, unknown];
      pending.push([value], (i > 0 ? ',' : '') + (isList ? '' : `${JSON.stringify(key)}:`));
    }
  }
  return json;
}

// Warns once for each process about a handler whose methods would never be called.
import { ContentHandler, forwardingMethods, type Handlers } from '../sax/handlers';
import { nearestOf, shorten } from '../messages/printable';

const DEFAULTS = ContentHandler.prototype;
const told = new Set<string>();
/** A slip shows in a program's first parses. Later ones are spared the search, which a small message would feel. */
let searchesLeft = 64;

function tellOnce(code: string, message: string): void {
  if (told.has(code)) return;
  told.add(code);
  process.emitWarning(message, { type: 'ExpatSaxWarning', code });
}

const isOwn = (method: unknown, inherited: unknown): boolean =>
  method !== undefined && method !== inherited;

/* eslint-disable @typescript-eslint/unbound-method */
function warnOfMisspelling(handler: object): void {
  const known = Object.getOwnPropertyNames(DEFAULTS);
  const methods = handler as Record<string, unknown>;
  const prototype = Object.getPrototypeOf(handler) as object | null;
  for (const name of [handler, prototype ?? {}].flatMap((owner) =>
    Object.getOwnPropertyNames(owner),
  )) {
    const meant = known.includes(name) || name.startsWith('_') ? undefined : nearestOf(name, known);
    if (!meant || isOwn(methods[meant], DEFAULTS[meant as keyof ContentHandler])) continue;
    // A getter must not be run, so the property is looked at through its descriptor.
    const { value } = (Object.getOwnPropertyDescriptor(handler, name) ??
      Object.getOwnPropertyDescriptor(prototype, name)) as { value: unknown };
    if (typeof value !== 'function') continue;
    tellOnce(
      'EXPAT_SAX_MISSPELLED_METHOD',
      `The handler has ${shorten(name)}(), which is never called. Did you mean ${meant}()?`,
    );
  }
}

export function warnOfHandlerMistakes({ content, lexical }: Handlers, namespaces: boolean): void {
  const isPlain = isOwn(content.startElement, DEFAULTS.startElement);
  const isQualified = isOwn(content.startElementNS, DEFAULTS.startElementNS);
  if (namespaces && isPlain && !isQualified) {
    tellOnce(
      'EXPAT_SAX_NEEDS_START_ELEMENT_NS',
      'Namespaces are on, so the handler gets startElementNS(), but it has only startElement().',
    );
  } else if (!namespaces && isQualified && !isPlain) {
    tellOnce(
      'EXPAT_SAX_NEEDS_NAMESPACES',
      'The handler has only startElementNS(), which is not called without `namespaces: true`.',
    );
  }
  if (searchesLeft > 0) {
    searchesLeft--;
    warnOfMisspelling(content);
  }
  const { comment } = content as { comment?: object };
  if (lexical === null && typeof comment === 'function' && !forwardingMethods.has(comment)) {
    tellOnce(
      'EXPAT_SAX_NEEDS_LEXICAL_HANDLER',
      'The handler has comment(), which is not called unless it is also the `lexicalHandler`.',
    );
  }
}

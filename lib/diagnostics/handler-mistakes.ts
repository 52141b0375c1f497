// Warns once for each process about a handler whose methods the options would never call.
import { ContentHandler, forwardingMethods, type Handlers } from '../sax/handlers';

const DEFAULTS = ContentHandler.prototype;
const told = new Set<string>();

function tellOnce(code: string, message: string): void {
  if (told.has(code)) return;
  told.add(code);
  process.emitWarning(message, { type: 'ExpatSaxWarning', code });
}

const isOwn = (method: unknown, inherited: unknown): boolean =>
  method !== undefined && method !== inherited;

/* eslint-disable @typescript-eslint/unbound-method */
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
  const { comment } = content as { comment?: object };
  if (lexical === null && typeof comment === 'function' && !forwardingMethods.has(comment)) {
    tellOnce(
      'EXPAT_SAX_NEEDS_LEXICAL_HANDLER',
      'The handler has comment(), which is not called unless it is also the `lexicalHandler`.',
    );
  }
}

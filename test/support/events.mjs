import * as sax from 'expat-sax';

const EVENTS = [sax.ContentHandler, sax.DTDHandler, sax.LexicalHandler, sax.DeclHandler]
  .flatMap(({ prototype }) => Object.getOwnPropertyNames(prototype))
  .filter((name) => name !== 'constructor' && name !== 'setDocumentLocator');

/** A handler of every kind, which lists its events as [name, ...arguments]. */
export function recorder({ positions = false, after } = {}) {
  const handler = { events: [], setDocumentLocator: (locator) => (handler.locator = locator) };
  for (const name of EVENTS) {
    handler[name] = (...args) => {
      const event = [
        name,
        ...args.map((arg) => (arg instanceof sax.AttributesImpl ? arg.items() : arg)),
      ];
      if (positions) event.push(placeOf(handler.locator));
      handler.events.push(event);
      return after?.(event);
    };
  }
  return handler;
}

export function placeOf(locator) {
  return `${locator.getLineNumber()}:${locator.getColumnNumber()}@${locator.getByteIndex()}`;
}

export function asAllHandlers(handler) {
  return {
    contentHandler: handler,
    dtdHandler: handler,
    lexicalHandler: handler,
    declarationHandler: handler,
  };
}

const toChunks = (input) => (Array.isArray(input) ? input : [input]);

/** The events between startDocument and endDocument, of a document or a list of its chunks. */
export function eventsOf(input, options) {
  const handler = recorder();
  sax.createParser({ ...asAllHandlers(handler), ...options }).parse(toChunks(input));
  return handler.events.slice(1, -1);
}

/** Everything that can be observed: events, their positions, warnings and errors. */
export function traceOf(input, options) {
  const handler = recorder({ positions: true });
  const note = (level) => (error) =>
    handler.events.push([level, error.code, error.message, placeOf(error)]);
  const errorHandler = {
    fatalError: note('fatalError'),
    error: note('error'),
    warning: note('warning'),
  };
  sax.createParser({ ...asAllHandlers(handler), errorHandler, ...options }).parse(toChunks(input));
  return handler.events;
}

export function textOf(input, options) {
  const texts = eventsOf(input, options).filter(([name]) => name === 'characters');
  return texts.map(([, text]) => text).join('|');
}

export function thrownBy(action) {
  try {
    action();
  } catch (error) {
    return error;
  }
  throw new Error('nothing was thrown');
}

export function errorOf(input, options) {
  return thrownBy(() => eventsOf(input, options));
}

export function cutEvery(input, size = 1) {
  const bytes = Buffer.from(input);
  return Array.from({ length: Math.ceil(bytes.length / size) }, (_, i) =>
    bytes.subarray(i * size, (i + 1) * size),
  );
}

/** Strings are taken as UTF-8, and numbers as bytes. */
export function bytes(...parts) {
  return Buffer.concat(parts.map((part) => Buffer.from(typeof part === 'number' ? [part] : part)));
}

export const declaration = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>`;

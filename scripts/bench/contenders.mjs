// How each parser is driven. All get the same bytes, count the elements, and take the length of
// every attribute value and text, with references decoded.
import { createReadStream } from 'node:fs';
import { createRequire } from 'node:module';
import { StringDecoder } from 'node:string_decoder';
import { replayer } from './replay.mjs';

const load = createRequire(import.meta.url);

/**
 * @typedef {object} Input
 * @property {Buffer[]} chunks
 * @property {string} file
 * @property {Record<string, string> | null} entities
 * @property {import('./documents.mjs').Form | null} form
 * @property {string | null} text what to parse instead of the chunks, if the form is a string
 */
/** @typedef {{ elements: number, length: number }} Tally */
/** @typedef {(input: Input, tally: Tally) => () => unknown} Contender returns one whole parse */

/** @returns {typeof import('../../dist/index.js')} */
export const ours = () => load('../..');

export class Reading {
  /** @param {Tally} tally */
  constructor(tally) {
    this.tally = tally;
  }

  /** @type {(name: unknown, attrs: { values(): string[] }) => void} */
  startElement(name, attrs) {
    this.tally.elements++;
    for (const value of attrs.values()) this.tally.length += value.length;
  }

  /** @type {(name: unknown, qname: string, attrs: { values(): string[] }) => void} */
  startElementNS(name, qname, attrs) {
    this.startElement(name, attrs);
  }

  /** @param {string} text */
  characters(text) {
    this.tally.length += text.length;
  }

  endElement() {}
  endElementNS() {}
}

class ReadingLines extends Reading {
  /** @param {import('../../dist/index.js').Locator} locator */
  setDocumentLocator(locator) {
    this.locator = locator;
  }

  /**
   * @override
   * @type {Reading['startElement']}
   */
  startElement(name, attrs) {
    this.tally.length += this.locator?.getLineNumber() ?? 0;
    super.startElement(name, attrs);
  }
}

/** @type {(options?: import('../../dist/index.js').Options, Handler?: typeof Reading) => Contender} */
const expatSax =
  (options, Handler = Reading) =>
  ({ chunks, form, text }, tally) => {
    const { createParser, parseString } = ours();
    if (form) {
      const all = form.namespaces ? { ...options, namespaces: true } : options;
      return () => parseString(text ?? chunks[0], new Handler(tally), all);
    }
    return () => {
      const reader = createParser(options);
      reader.setContentHandler(new Handler(tally));
      for (const chunk of chunks) reader.feed(chunk);
      reader.close();
    };
  };

/**
 * The parsers in JavaScript take strings, so decoding is part of their work.
 * @param {Input} input
 * @param {{ write(text: string): unknown }} parser
 */
function writeDecoded({ chunks, form, text }, parser) {
  if (chunks.length === 1) return void parser.write(text ?? chunks[0].toString(form?.encoding));
  const decoder = new StringDecoder('utf8');
  for (const chunk of chunks) parser.write(decoder.write(chunk));
}

/** @param {Tally} tally */
export function listeners(tally) {
  return {
    /** @param {Record<string, string>} attributes */
    start(attributes) {
      tally.elements++;
      for (const name in attributes) tally.length += attributes[name].length;
    },
    /** @param {Record<string, { value: string }>} attributes */
    startNS(attributes) {
      tally.elements++;
      for (const name in attributes) tally.length += attributes[name].value.length;
    },
    /** @param {string} text */
    text(text) {
      tally.length += text.length;
    },
    end() {},
  };
}

/** @type {(module: string, xmlns?: boolean) => Contender} */
const saxes =
  (module, wantsXmlns = false) =>
  (input, tally) => {
    const { entities, form } = input;
    const xmlns = wantsXmlns || form?.namespaces === true;
    const { SaxesParser } = load(module);
    const { start, startNS, text, end } = listeners(tally);
    /** @type {(tag: { attributes: never }) => void} */
    const open = xmlns ? (tag) => startNS(tag.attributes) : (tag) => start(tag.attributes);
    return () => {
      const parser = new SaxesParser({ xmlns });
      if (entities) Object.assign(parser.ENTITIES, entities);
      parser.on('opentag', open);
      parser.on('closetag', end);
      parser.on('text', text);
      parser.on('cdata', text);
      writeDecoded(input, parser);
      parser.close();
    };
  };

/** @type {(module: string) => Contender} */
const sax = (module) => (input, tally) => {
  const { entities } = input;
  const api = load(module);
  const { start, text, end } = listeners(tally);
  /** @type {(tag: { attributes: never }) => void} */
  const open = (tag) => start(tag.attributes);
  return () => {
    const parser = api.parser(true);
    if (entities) Object.assign(parser.ENTITIES, entities);
    parser.onopentag = open;
    parser.onclosetag = end;
    parser.ontext = parser.oncdata = text;
    writeDecoded(input, parser);
    parser.close();
  };
};

/** @type {(loadParser: () => new () => import('node:stream').Writable, takesBytes: boolean) => Contender} */
const emitter = (loadParser, takesBytes) => (input, tally) => {
  const Parser = loadParser();
  const { start, text, end } = listeners(tally);
  /** @type {(name: string, attributes: Record<string, string>) => void} */
  const open = (name, attributes) => start(attributes);
  return () => {
    const parser = new Parser();
    parser.on('startElement', open).on('endElement', end).on('text', text);
    if (takesBytes) for (const chunk of input.chunks) parser.write(chunk);
    else writeDecoded(input, parser);
    parser.end();
  };
};

/** @type {Contender} */
function easysax(input, tally) {
  const EasySax = load('easysax');
  const { start, text, end } = listeners(tally);
  /** @type {(name: string, getAttributes: () => never) => void} */
  const open = (name, getAttributes) => start(getAttributes());
  return () => {
    const parser = new EasySax({ autoEntity: true });
    parser.on('startNode', open);
    parser.on('endNode', end);
    parser.on('textNode', text);
    parser.on('cdata', text);
    writeDecoded(input, parser);
    parser.end();
  };
}

/** @type {Contender} */
function saxen({ chunks }, tally) {
  const { Parser } = load('saxen');
  const { text, end } = listeners(tally);
  /** @typedef {(text: string) => string} Decode */
  /** @type {(name: string, getAttributes: () => Record<string, string>, decode: Decode) => void} */
  const open = (name, getAttributes, decode) => {
    tally.elements++;
    const attributes = getAttributes();
    for (const key in attributes) text(decode(attributes[key]));
  };
  /** @type {(raw: string, decode: Decode) => void} */
  const encodedText = (raw, decode) => text(decode(raw));
  const whole = Buffer.concat(chunks); // it cannot stream
  return () => {
    const parser = new Parser();
    parser.on('openTag', open).on('closeTag', end).on('text', encodedText).on('cdata', text);
    parser.parse(whole.toString());
  };
}

/** @type {Contender} */
function copy({ chunks }, tally) {
  const { parse, XMLGenerator } = ours();
  class Counting extends XMLGenerator {
    /**
     * @override
     * @type {InstanceType<typeof XMLGenerator>['startElement']}
     */
    startElement(name, attrs) {
      tally.elements++;
      return super.startElement(name, attrs);
    }
  }
  // It looks like a stream, so the generator encodes its output.
  const out = {
    writableLength: 0,
    write: (/** @type {Buffer} */ bytes) => (tally.length += bytes.length),
  };
  return () => parse(chunks, new Counting(out, 'utf-8'));
}

/** @type {Contender} */
function records({ chunks }, tally) {
  /** @param {import('../../dist/index.js').XMLRecord} record */
  function count(record) {
    tally.elements++;
    for (const child of record.children) count(child);
  }
  return async () => {
    tally.elements++; // the root
    for await (const record of ours().records(chunks, '/*/*')) count(record);
  };
}

/** @type {Record<string, Contender>} */
export const CONTENDERS = {
  'expat-sax': expatSax(),
  easysax,
  saxen,
  ltx: emitter(() => load('ltx/lib/parsers/ltx.js'), false),
  saxes: saxes('saxes'),
  sax: sax('sax'),
  'node-expat': emitter(() => load('node-expat').Parser, true),
  'expat-sax, namespaces': expatSax({ namespaces: true }),
  'saxes, xmlns': saxes('saxes', true),
  'expat-sax, line numbers': expatSax(undefined, ReadingLines),
  'expat-sax, validating': expatSax({ validation: true }),
  'expat-sax, copying': copy,
  'expat-sax, parseString': (input, tally) => expatSax()({ ...input, form: {} }, tally),
  'expat-sax, records': records,
  'expat-sax, WebAssembly': (input, tally) => {
    process.env.EXPAT_SAX_ENGINE = 'wasm';
    return expatSax()(input, tally);
  },
  'expat-sax, fastLane off': expatSax({ fastLane: false }),
  'expat-sax, recover': expatSax({ recover: true }),
  'expat-sax, recover, a fault in each record': (input, tally) => {
    /** @param {{ line: number, code: string }} fault */
    const warning = ({ line, code }) => void (tally.length += line + code.length);
    return expatSax({ recover: true, errorHandler: { warning } })(input, tally);
  },
  'expat-sax, parse(file)':
    ({ file }, tally) =>
    () =>
      ours().parse(file, new Reading(tally)),
  'expat-sax, parseAsync(stream)':
    ({ file }, tally) =>
    () =>
      ours().parseAsync(createReadStream(file), new Reading(tally)),
  'expat-sax/saxes': saxes('../../dist/saxes.js'),
  'expat-sax/sax': sax('../../dist/sax.js'),
  'expat-sax/node-expat': emitter(() => load('../../dist/node-expat.js').Parser, true),
  'ceiling: JS, no parsing': ({ chunks }, tally) => replayer(ours(), chunks, new Reading(tally)),
};

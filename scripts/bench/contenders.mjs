// The contenders that give events. lib/cli/bench/drivers.ts says what work each has to do.
import { createReadStream } from 'node:fs';
import { createRequire } from 'node:module';
import {
  emitterDriver,
  listeners,
  Reading,
  saxDriver,
  saxesDriver,
  writeDecoded,
} from '../../dist/bench.js';

const load = createRequire(import.meta.url);

/** @typedef {import('../../dist/bench.js').Input & { file: string, form: import('./documents.mjs').Form | null }} Input */
/** @typedef {import('../../dist/bench.js').Tally} Tally */
/** @typedef {(input: Input, tally: Tally) => () => unknown} Contender returns one whole parse */

/** @returns {typeof import('../../dist/index.js')} */
export const ours = () => load('../..');

/** @type {(options?: import('../../dist/index.js').Options) => Contender} */
const expatSax =
  (options) =>
  ({ chunks, form, text }, tally) => {
    const { createParser, parseString } = ours();
    if (form) {
      const all = form.namespaces ? { ...options, namespaces: true } : options;
      return () => parseString(text ?? chunks[0], new Reading(tally), all);
    }
    return () => {
      const reader = createParser(options);
      reader.setContentHandler(new Reading(tally));
      for (const chunk of chunks) reader.feed(chunk);
      reader.close();
    };
  };

/** @type {(module: string, xmlns?: boolean) => Contender} */
const saxes =
  (module, xmlns = false) =>
  (input, tally) =>
    saxesDriver(xmlns || input.form?.namespaces === true)(load(module), input, tally);

/** @type {(module: string) => Contender} */
const sax = (module) => (input, tally) => saxDriver(load(module), input, tally);

/** @type {(module: string) => Contender} */
const saxEvents = (module) => (input, tally) => {
  const { events } = load(module);
  const { start, text, end } = listeners(tally);
  return async () => {
    for await (const list of events(input.chunks, {
      strict: true,
      events: ['opentag', 'closetag', 'text', 'cdata'],
    })) {
      for (const { type, data } of list) {
        if (type === 'opentag') start(data.attributes);
        else if (type === 'closetag') end();
        else text(data);
      }
    }
  };
};

/** @type {(module: string) => Contender} */
const nodeExpat = (module) => (input, tally) => emitterDriver(true)(load(module), input, tally);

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
  ltx: (input, tally) =>
    emitterDriver(false)({ Parser: load('ltx/lib/parsers/ltx.js') }, input, tally),
  saxes: saxes('saxes'),
  sax: sax('sax'),
  'sax 2': sax('sax2'),
  'sax 2, events()': saxEvents('sax2'),
  'expat-sax/sax, events()': saxEvents('../../dist/sax.js'),
  'node-expat': nodeExpat('node-expat'),
  'expat-sax, namespaces': expatSax({ namespaces: true }),
  'saxes, xmlns': saxes('saxes', true),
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
  'expat-sax/node-expat': nodeExpat('../../dist/node-expat.js'),
};

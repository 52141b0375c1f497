// How each parser is driven in a benchmark. All get the same bytes, count the elements, and take the length
// of every attribute value and text, with references decoded. A driver is given the parser's module, so that
// a process loads only the parser that it measures.
import { StringDecoder } from 'node:string_decoder';

const CHUNK_BYTES = 64 * 1024;

export interface Input {
  chunks: Buffer[];
  /** The entities that the document declares. sax and saxes read no DTD, so their users tell them these. */
  entities: Record<string, string> | null;
  /** If these are given, a parser that takes strings gets this text, or decodes its one chunk so. */
  text?: string | null;
  encoding?: BufferEncoding;
}

export interface Tally {
  elements: number;
  length: number;
}

/** Returns the function for one whole parse. */
export type Driver<Module> = (module: Module, input: Input, tally: Tally) => () => unknown;

type Attributes = Record<string, string>;

export function inputOf(bytes: Buffer, chunkBytes = CHUNK_BYTES): Input {
  const chunks: Buffer[] = [];
  for (let at = 0; at < bytes.length; at += chunkBytes) {
    chunks.push(bytes.subarray(at, at + chunkBytes));
  }
  const declared = [
    ...bytes.toString('utf8', 0, CHUNK_BYTES).matchAll(/<!ENTITY\s+(\S+)\s+(["'])(.*?)\2/g),
  ];
  const entities = Object.fromEntries(declared.map(([, name, , text]) => [name, text]));
  return { chunks, entities: declared.length > 0 ? entities : null };
}

/** The handler for our own reader. */
export class Reading {
  constructor(readonly tally: Tally) {}

  startElement(_name: unknown, attrs: { values(): string[] }): void {
    this.tally.elements++;
    for (const value of attrs.values()) this.tally.length += value.length;
  }

  startElementNS(name: unknown, _qname: unknown, attrs: { values(): string[] }): void {
    this.startElement(name, attrs);
  }

  characters(text: string): void {
    this.tally.length += text.length;
  }

  endElement(): void {}
  endElementNS(): void {}
}

interface Listeners {
  start: (attributes: Attributes) => void;
  text: (text: string) => void;
  end: () => void;
}

/** The same work as `Reading` does, for a peer. */
export function listeners(tally: Tally): Listeners {
  return {
    start(attributes) {
      tally.elements++;
      for (const name in attributes) tally.length += attributes[name].length;
    },
    text(text) {
      tally.length += text.length;
    },
    end() {},
  };
}

/** The parsers in JavaScript take strings, so decoding is a part of their work. */
export function writeDecoded(
  { chunks, text, encoding }: Input,
  parser: { write(text: string): unknown },
): void {
  if (chunks.length === 1) return void parser.write(text ?? chunks[0].toString(encoding));
  const decoder = new StringDecoder('utf8');
  for (const chunk of chunks) parser.write(decoder.write(chunk));
}

interface Peer {
  ENTITIES: Attributes;
  on(event: string, listener: (...args: never[]) => void): unknown;
  write(chunk: string | Buffer): unknown;
  close(): unknown;
  end(): unknown;
}

export function saxesDriver(
  xmlns: boolean,
): Driver<{ SaxesParser: new (options: object) => Peer }> {
  return ({ SaxesParser }, input, tally) => {
    const { start, text, end } = listeners(tally);
    const open = ({ attributes }: { attributes: Attributes }): void => start(attributes);
    const openNS = ({ attributes }: { attributes: Record<string, { value: string }> }): void => {
      tally.elements++;
      for (const name in attributes) tally.length += attributes[name].value.length;
    };
    return () => {
      const parser = new SaxesParser({ xmlns });
      if (input.entities) Object.assign(parser.ENTITIES, input.entities);
      parser.on('opentag', xmlns ? openNS : open);
      parser.on('closetag', end);
      parser.on('text', text);
      parser.on('cdata', text);
      writeDecoded(input, parser);
      parser.close();
    };
  };
}

export const saxDriver: Driver<{
  parser(isStrict: boolean): Peer & Record<`on${string}`, unknown>;
}> = (sax, input, tally) => {
  const { start, text, end } = listeners(tally);
  const open = ({ attributes }: { attributes: Attributes }): void => start(attributes);
  return () => {
    const parser = sax.parser(true);
    if (input.entities) Object.assign(parser.ENTITIES, input.entities);
    parser.onopentag = open;
    parser.onclosetag = end;
    parser.ontext = parser.oncdata = text;
    writeDecoded(input, parser);
    parser.close();
  };
};

/** This serves node-expat, which takes bytes, and ltx, which has the same events. */
export function emitterDriver(takesBytes: boolean): Driver<{ Parser: new () => Peer }> {
  return ({ Parser }, input, tally) => {
    const { start, text, end } = listeners(tally);
    const open = (_name: string, attributes: Attributes): void => start(attributes);
    return () => {
      const parser = new Parser();
      parser.on('startElement', open);
      parser.on('endElement', end);
      parser.on('text', text);
      if (takesBytes) for (const chunk of input.chunks) parser.write(chunk);
      else writeDecoded(input, parser);
      parser.end();
    };
  };
}

/** Its options make it give the same data as `parseObject` does. */
export const fastXmlParserDriver: Driver<{
  XMLParser: new (options: object) => { parse(xml: string): unknown };
}> = ({ XMLParser }, { chunks }) => {
  const parser = new XMLParser({
    ignoreAttributes: false,
    parseTagValue: false,
    trimValues: false,
    htmlEntities: true, // Without this, it would leave character references undecoded.
  });
  const bytes = Buffer.concat(chunks);
  return () => parser.parse(bytes.toString());
};

export const xml2jsDriver: Driver<{ parseStringPromise(xml: string): Promise<unknown> }> = (
  xml2js,
  { chunks },
) => {
  const bytes = Buffer.concat(chunks);
  return () => xml2js.parseStringPromise(bytes.toString());
};

/** Counts the elements in an object of `parseObject`, fast-xml-parser or xml2js. */
export function countElements(document: unknown): number {
  let count = -1; // The document itself is none.
  for (const pending = [document]; pending.length > 0;) {
    const value = pending.pop();
    const isList = Array.isArray(value);
    if (!isList) count++;
    if (typeof value !== 'object' || value === null) continue;
    for (const [key, child] of Object.entries(value)) {
      if (isList || !/^([@#?$]|_$)/.test(key)) pending.push(child);
    }
  }
  return count;
}

// The ceiling for any parser with this interface: the same strings and calls, and no parsing.

const SEGMENT_CHARACTERS = 16 * 1024;
const TEXT = -1;
const END = -2;

class Attributes {
  /** @param {string[]} list */
  constructor(list) {
    this.list = list;
  }

  values() {
    return this.list;
  }
}

/**
 * Records a document, and returns a function that plays it to the handler.
 * @param {typeof import('../../dist/index.js')} sax
 * @param {Buffer[]} chunks
 * @param {{ startElement(name: string, attrs: Attributes): void, endElement(name: string): void,
 *   characters(text: string): void }} handler
 */
export function replayer(sax, chunks, handler) {
  /** @type {{ text: string, words: number[] }[]} */
  const recorded = [{ text: '', words: [] }];
  /** @type {(head: number, strings: string[]) => void} */
  const record = (head, strings) => {
    const segment = recorded[recorded.length - 1];
    segment.words.push(head);
    for (const string of strings) segment.words.push((segment.text += string).length);
    if (segment.text.length > SEGMENT_CHARACTERS) recorded.push({ text: '', words: [] });
  };
  sax.parse(chunks, {
    startElement: (name, attrs) => record(attrs.getLength(), attrs.values()),
    endElement: () => record(END, []),
    characters: (text) => record(TEXT, [text]),
  });
  const segments = recorded.map(({ text, words }) => ({
    text: Buffer.from(text).toString(), // flat, and one byte a character where possible
    words: Int32Array.from(words),
  }));

  return () => {
    for (const { text, words } of segments) {
      for (let at = 0, from = 0; at < words.length;) {
        const head = words[at++];
        if (head === TEXT) {
          handler.characters(text.slice(from, (from = words[at++])));
        } else if (head === END) {
          handler.endElement('name');
        } else {
          const values = new Array(head);
          for (let i = 0; i < head; i++) values[i] = text.slice(from, (from = words[at++]));
          handler.startElement('name', new Attributes(values));
        }
      }
    }
  };
}

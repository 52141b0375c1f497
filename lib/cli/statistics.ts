import type { AttributesImpl, AttributesNSImpl, NSName } from '../sax/attributes';
import { ContentHandler } from '../sax/handlers';
import { printable, shorten } from '../messages/printable';

const COMMONEST_SHOWN = 10;

/** The handler of `expat-sax stats`. */
export class Statistics extends ContentHandler {
  private readonly totals = {
    bytes: 0,
    elements: 0,
    attributes: 0,
    characters: 0,
    comments: 0,
    instructions: 0,
    depth: 0,
  };
  private readonly counts = new Map<string, number>();
  private depth = 0;

  override startElement(name: string, attrs: AttributesImpl<unknown>): void {
    const { totals } = this;
    totals.elements++;
    totals.attributes += attrs.getLength();
    totals.depth = Math.max(totals.depth, ++this.depth);
    this.counts.set(name, (this.counts.get(name) ?? 0) + 1);
  }

  override startElementNS([uri, localName]: NSName, _qname: string, attrs: AttributesNSImpl): void {
    this.startElement(uri ? `{${shorten(uri, 200)}}${localName}` : localName, attrs);
  }

  override endElement(): void {
    this.depth--;
  }

  override endElementNS(): void {
    this.depth--;
  }

  override characters(text: string): void {
    this.totals.characters += text.length - (text.match(/[\uDC00-\uDFFF]/g)?.length ?? 0);
  }

  override ignorableWhitespace(text: string): void {
    this.characters(text);
  }

  override processingInstruction(): void {
    this.totals.instructions++;
  }

  comment(): void {
    this.totals.comments++;
  }

  override endDocument(): void {
    this.totals.bytes = this._locator?.getByteIndex() ?? 0;
  }

  override toString(): string {
    const commonest = [...this.counts].sort((a, b) => b[1] - a[1]).slice(0, COMMONEST_SHOWN);
    return [
      ...Object.entries(this.totals).map(([label, total]) => `${`${label}:`.padEnd(14)}${total}`),
      'commonest:',
      ...commonest.map(
        ([name, count]) => `${String(count).padStart(12)}  ${printable(shorten(name, 300))}`,
      ),
    ].join('\n');
  }
}

import type { EventDetails } from '../sax/event-details';
import { SAXParseException } from '../sax/exceptions';
import { shorten } from '../sax/printable';

/** What the reader tells the validator. */
export interface Host {
  namespaces: boolean;
  hasSuppliedDtd: boolean;
  /** While the document's own come, if the program has given a DTD. */
  refusesDeclarations(): boolean;
  isStopped(): boolean;
  /** How many steps of content models are reasonable for so many bytes of input. */
  workAllowed(bytes: number): number;
  tooMuchWork(): SAXParseException;
}

/** What the parts of the validator share. */
export class Context {
  locator!: EventDetails;
  isStandalone = false;
  /** Found in the current event, and not yet reported. */
  readonly violations: SAXParseException[] = [];

  constructor(readonly host: Host) {}

  violate(explanation: string, place = this.locator as Place): void {
    const details = { code: 'INVALID', explanation };
    this.violations.push(new SAXParseException('not valid', null, place, details));
  }

  /** The current position, for a violation that may turn up later. */
  here(): Place {
    const { locator } = this;
    const [line, column] = [locator.getLineNumber(), locator.getColumnNumber()];
    return new FixedPlace(
      line,
      column,
      locator.getByteIndex(),
      locator.getPublicId(),
      locator.getSystemId(),
    );
  }
}

export type Place = ConstructorParameters<typeof SAXParseException>[2];

class FixedPlace {
  constructor(
    private readonly line: number,
    private readonly column: number,
    private readonly byteIndex: number,
    private readonly publicId: string | null,
    private readonly systemId: string | null,
  ) {}

  getLineNumber(): number {
    return this.line;
  }

  getColumnNumber(): number {
    return this.column;
  }

  getByteIndex(): number {
    return this.byteIndex;
  }

  getPublicId(): string | null {
    return this.publicId;
  }

  getSystemId(): string | null {
    return this.systemId;
  }
}

export function tag(name: string): string {
  return `<${shorten(name)}>`;
}

/** Such as "a, b or c", cut short where the list is long. */
export function listOf(items: Iterable<string>, show = (item: string) => item): string {
  const shown: string[] = [];
  for (const item of items) {
    if (shown.push(show(item)) > 12) return `${shown.slice(0, 12).join(', ')}, …`;
  }
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} or ${shown.at(-1)}` : shown.join();
}

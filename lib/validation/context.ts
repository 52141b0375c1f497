// What the parts of the DTD validator share, and the words that its messages have in common.
import { SAXParseException } from '../sax/exceptions';
import type { EventLocator, ParseContext } from '../sax/front-end';
import type { Locator } from '../sax/locator';
import { shorten } from '../sax/printable';

export class Context {
  readonly locator: EventLocator;
  isStandalone = false;
  /** The violations that the current event has shown, until they are reported. */
  readonly violations: SAXParseException[] = [];

  constructor(readonly parse: ParseContext) {
    this.locator = parse.locator;
  }

  violate(explanation: string, place: Locator = this.locator): void {
    const details = { code: 'INVALID', explanation };
    this.violations.push(new SAXParseException('not valid', null, place, details));
  }
}

export function tag(name: string): string {
  return `<${shorten(name)}>`;
}

/** Returns a list such as "a, b or c", which is cut short if it is long. */
export function listOf(items: Iterable<string>, show = (item: string) => item): string {
  const shown: string[] = [];
  for (const item of items) {
    if (shown.push(show(item)) > 12) return `${shown.slice(0, 12).join(', ')}, …`;
  }
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} or ${shown.at(-1)}` : shown.join();
}

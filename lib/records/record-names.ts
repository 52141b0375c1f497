// The names by which a record is recognised in malformed input, where its place cannot be trusted.
import type { Paths } from '../matching/paths';
import { splitQName } from '../xml/syntax';
import { NAME } from './rough-scanner';

/** With "*" in a path, a document could have ever new ones. */
const MAX_SEEN = 32;

/** Returns a text with a character for each byte of its UTF-8. */
export const asBytes = (text: string): string => Buffer.from(text).toString('latin1');
const escaped = (name: string): string => asBytes(name).replace(/[^\w\x80-\xFF]/g, '\\$&');

export class RecordNames {
  /** The names of the records so far, as they were written. Adding one makes a new list. */
  seen: readonly string[] = [];
  private readonly literal: string[];
  private readonly onPaths: Set<string>;
  private known: { source: string; whole: RegExp; inText: RegExp } | null = null;

  constructor(
    { steps, ends }: Paths,
    private readonly namespaces: boolean,
  ) {
    const names = steps.map(({ name }) => (namespaces ? splitQName(name)[1] : name));
    this.literal = names.filter((name, at) => ends[at] >= 0 && name !== '*');
    this.onPaths = new Set(names);
  }

  /** A pattern for any of them, in text that has a character for each byte. */
  get source(): string {
    return this.patterns.source;
  }

  add(qname: string): void {
    if (this.seen.includes(qname) || this.seen.length === MAX_SEEN) return;
    this.seen = [...this.seen, qname];
    this.known = null;
  }

  /** These two take a character for each byte. */
  has(name: string): boolean {
    return this.patterns.whole.test(name);
  }

  areIn(text: string): boolean {
    return this.patterns.inText.test(text);
  }

  /** Whether any step of a path has the name. */
  isOnPath(qname: string): boolean {
    return this.onPaths.has(this.namespaces ? splitQName(qname)[1] : qname);
  }

  private get patterns(): NonNullable<RecordNames['known']> {
    if (this.known) return this.known;
    const prefix = this.namespaces ? '(?:[\\w.\\x80-\\xFF-]+:)?' : '';
    const names = [
      ...this.seen.map(escaped),
      ...this.literal.map((name) => prefix + escaped(name)),
    ];
    const source = names.join('|') || '(?!)';
    return (this.known = {
      source,
      whole: new RegExp(`^(?:${source})$`),
      inText: new RegExp(`<(?:${source})(?!${NAME})`),
    });
  }
}

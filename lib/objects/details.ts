// What the option `details` adds to a record.
import { Word } from '../engine/batch';
import type { DocumentLocator, OpenEntity } from '../reader/locator';
import type { Locator } from '../sax/locator';
import type { ElementName } from './paths';
import { qnameOf } from './shapes';
import type { Ancestor, RecordDetails } from './types';

const END_OF_WINDOW = 2 ** 31 - 1;

export class Details {
  private locator!: DocumentLocator;
  private readonly stack: Ancestor[] = [];
  /** A copy, which siblings share. */
  private ancestors: readonly Ancestor[] | null = null;
  private start = { name: '', line: 0, column: 0 };
  /** Where the open record began. What another entity adds to it stands there as a reference. */
  private entity: OpenEntity | null = null;
  /** The record's source from earlier batches, and the byte index at which that ends. */
  private parts: Buffer[] = [];
  private keptTo = 0;

  setLocator(locator: Locator): void {
    this.locator = locator as DocumentLocator;
  }

  enterAncestor(name: ElementName, attributes: Record<string, string>): void {
    this.stack.push(Object.freeze({ name: qnameOf(name), attributes: Object.freeze(attributes) }));
    this.ancestors = null;
  }

  leaveAncestor(): void {
    this.stack.pop();
    this.ancestors = null;
  }

  beginRecord(name: ElementName): void {
    const { line, column, byteIndex } = this.locator.start();
    this.start = { name: qnameOf(name), line, column };
    this.entity = this.locator.entity;
    this.keptTo = byteIndex;
  }

  /** Before the engine moves on. Returns how many bytes it has kept. */
  keepSource(): number {
    return this.entity === this.locator?.entity ? this.keepUpTo(END_OF_WINDOW) : 0;
  }

  endRecord(value: unknown): RecordDetails<unknown> {
    const { locator } = this;
    const end = locator.offset(Word.To) as number;
    const surplus = Math.max(this.keptTo - locator.engine.locate(end).byteIndex, 0);
    if (surplus === 0) this.keepUpTo(end);
    const parts = this.parts.splice(0);
    const source = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    this.entity = null;
    const ancestors = (this.ancestors ??= Object.freeze(this.stack.slice()));
    const { name, line, column } = this.start;
    const xml = source.toString('utf8', 0, source.length - surplus);
    return { value, name, ancestors, line, column, xml };
  }

  private keepUpTo(offset: number): number {
    const { engine } = this.locator;
    const part = engine.bytesFromIndex(this.keptTo, offset);
    this.keptTo = engine.locate(offset).byteIndex;
    if (part.length > 0) this.parts.push(part);
    return part.length;
  }
}

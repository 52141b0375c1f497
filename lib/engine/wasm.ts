// The Binding on WebAssembly. Its slots and words are copies, so that they outlast a growth of the
// memory. A trap ends the instance with all of its parsers, and the next parser gets a new one.
import { SAXException } from '../sax/exceptions';
import type { Chunk } from '../sax/input-source';
import { FeedFlag, Slot, type Binding, type Entities } from './binding';
import { compile, Instance, type Exports } from './wasm-instance';

/** The addon shares this many words with JavaScript. */
const HOME_WORDS = 65 * 1024;

const MAX_IDLE_BYTES = 64 << 20;

export class WasmBinding implements Binding {
  readonly expatVersion: string;
  readonly isTuned = true;
  readonly slots: Float64Array;
  readonly words = new Int32Array(HOME_WORDS);
  restarts = 0;

  private readonly module: object;
  private instance: Instance;
  /** Numbers are never used again, so a parser that was lost cannot be taken for a new one. */
  private readonly addresses = new Map<number, number>();
  private lastNumber = 0;

  constructor(base64: string) {
    this.module = compile(base64);
    const instance = (this.instance = new Instance(this.module));
    this.slots = new Float64Array(instance.slotCount);
    this.expatVersion = instance.stringAt(instance.exports.version(), 'latin1').split('_')[1];
  }

  create(): number {
    const address = this.guard((core) => core.create());
    this.addresses.set(++this.lastNumber, address);
    return this.lastNumber;
  }

  destroy(parser: number): void {
    this.ifAlive(parser, 'destroy');
    this.addresses.delete(parser);
  }

  collect(parser: number): void {
    this.destroy(parser);
  }

  shrinkIfIdle(idleParsers: number): void {
    if (this.addresses.size === idleParsers && this.instance.memoryBytes > MAX_IDLE_BYTES) {
      this.restart();
    }
  }

  feed(parser: number, input: Chunk, modeAndFlags: number): string | undefined {
    const address = this.addressOf(parser);
    return this.guard((core) => {
      if (modeAndFlags & FeedFlag.NewSettings) this.instance.writeSlots(this.slots, Slot.Settings);
      core.feed(address, this.instance.put(input), modeAndFlags);
      return this.sourceOfBatch(address);
    });
  }

  resume(parser: number): string | undefined {
    const address = this.addressOf(parser);
    return this.guard((core) => (core.resume(address), this.sourceOfBatch(address)));
  }

  private sourceOfBatch(address: number): string | undefined {
    const { instance } = this;
    return this.takeBatch()
      ? instance.stringAt(instance.exports.source(address), 'latin1')
      : undefined;
  }

  scan(parser: number, slice: string): void {
    const address = this.addressOf(parser);
    this.guard((core) => core.scan(address, this.instance.put(slice, 'utf16le') / 2));
    this.takeBatch();
  }

  text(): string {
    return this.instance.stringAt(this.instance.exports.text(), 'utf16le');
  }

  spilledWords(): Int32Array {
    return this.instance.wordsAt(this.instance.exports.words()).slice();
  }

  name(parser: number, index: number): string {
    const { instance } = this;
    return instance.stringAt(instance.exports.name(this.addressOf(parser), index), 'utf8');
  }

  enterEntity(parser: number, id: number, wasReadBefore: number): boolean {
    const address = this.addressOf(parser);
    return this.guard((core) => core.enterEntity(address, id, wasReadBefore)) !== 0;
  }

  setEntities(parser: number, which: Entities, packed: string): void {
    const address = this.addressOf(parser);
    this.guard((core) => core.setEntities(address, which, this.instance.put(packed)));
  }

  select(parser: number, packed: string): void {
    const address = this.addressOf(parser);
    this.guard((core) => core.select(address, this.instance.put(packed)));
  }

  moveTo(parser: number): boolean {
    const address = this.addressOf(parser);
    this.instance.writeSlots(this.slots, Slot.Line);
    return this.guard((core) => core.moveTo(address)) !== 0;
  }

  /** A lost parser is still asked where it was, on the way out. */
  locate(parser: number, offset: number): void {
    const address = this.addresses.get(parser);
    if (address === undefined) return void this.slots.fill(-1, Slot.Line, Slot.Settings);
    this.instance.exports.locate(address, offset);
    this.instance.readSlots(this.slots, Slot.Line, Slot.Settings);
  }

  countLines(parser: number, words: Int32Array, count: number, lines: Int32Array): void {
    const address = this.addressOf(parser);
    this.guard((core) => {
      const room = this.instance.wordsAt(
        core.room(4 * (count + lines.length)),
        count + lines.length,
      );
      room.set(words.subarray(0, count));
      core.countLines(address, count);
      lines.set(room.subarray(count));
    });
    this.instance.readSlots(this.slots, Slot.Line, Slot.Column);
  }

  bytes(parser: number, from: number, to: number): Buffer {
    return this.instance.bytesAt(this.instance.exports.bytes(this.addressOf(parser), from, to));
  }

  trim(parser: number): void {
    this.ifAlive(parser, 'trim');
  }

  end(parser: number): void {
    this.ifAlive(parser, 'end');
  }

  /** Returns whether it has events. */
  private takeBatch(): boolean {
    const { instance, slots } = this;
    instance.readSlots(slots, 0, Slot.Settings);
    if (slots[Slot.WordCount] === 0) return false;
    if (slots[Slot.IsSpilled] === 0) this.words.set(instance.wordsAt(instance.exports.words()));
    return true;
  }

  private addressOf(parser: number): number {
    const address = this.addresses.get(parser);
    if (address !== undefined) return address;
    throw new SAXException('this parse has ended, because WebAssembly failed in another one');
  }

  private ifAlive(parser: number, call: 'destroy' | 'trim' | 'end'): void {
    const address = this.addresses.get(parser);
    if (address !== undefined) this.guard((core) => core[call](address));
  }

  private restart(): void {
    this.addresses.clear();
    this.restarts++;
    this.instance = new Instance(this.module);
  }

  /** Whatever is thrown may have left the core halfway through a change. */
  private guard<Result>(call: (core: Exports) => Result): Result {
    try {
      return call(this.instance.exports);
    } catch (cause) {
      this.restart();
      throw new SAXException('WebAssembly has failed, most likely for lack of memory', cause);
    }
  }
}

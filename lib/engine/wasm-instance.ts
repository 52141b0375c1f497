// One instance of the core in WebAssembly, and the ways into and out of its memory.
import type { Chunk } from '../sax/input-source';

/** Node's types leave out the global. */
declare const WebAssembly: {
  Module: { new (bytes: Uint8Array): object; imports(module: object): { name: string }[] };
  Instance: new (module: object, imports: object) => { exports: object };
};

type Call = (...numbers: number[]) => number;

/** The functions that native/wasm/exports.cc exports. */
export type Exports = { memory: { buffer: ArrayBuffer } } & Record<
  | '_initialize' | 'room' | 'size' | 'version' | 'start' | 'create' | 'destroy' | 'feed' | 'resume'
  | 'scan' | 'words' | 'source' | 'text' | 'name' | 'bytes' | 'enterEntity' | 'setEntities'
  | 'select' | 'moveTo' | 'locate' | 'countLines' | 'trim' | 'end',
  Call
>; // prettier-ignore

const NOT_IMPLEMENTED = 52;
const SECRET_BYTES = 16;

export function compile(base64: string): object {
  return new WebAssembly.Module(Buffer.from(base64, 'base64'));
}

export class Instance {
  readonly exports: Exports;
  readonly slotCount: number;
  private readonly slotsAt: number;
  // These views cover all of the memory, and become empty when it grows.
  private bytes = Buffer.alloc(0);
  private words = new Int32Array(0);
  private doubles = new Float64Array(0);

  constructor(module: object) {
    // The C library asks for a system, of which the core uses nothing but an empty environment.
    const system = WebAssembly.Module.imports(module).map(({ name }): [string, Call] => [
      name,
      name === 'environ_sizes_get' ? (count) => this.clear(count) : () => NOT_IMPLEMENTED,
    ]);
    const imports = { wasi_snapshot_preview1: Object.fromEntries(system) };
    this.exports = new WebAssembly.Instance(module, imports).exports as Exports;
    this.exports._initialize();
    this.put(crypto.getRandomValues(new Uint8Array(SECRET_BYTES)));
    this.slotsAt = this.exports.start() / 8;
    this.slotCount = this.exports.size() / 8;
  }

  get memoryBytes(): number {
    this.refresh();
    return this.bytes.length;
  }

  /** Makes it the input, and returns its size in bytes. */
  put(input: Chunk, encoding: 'utf8' | 'utf16le' = 'utf8'): number {
    const isText = typeof input === 'string';
    const at = this.exports.room(isText ? 3 * input.length : input.length);
    this.refresh();
    if (isText) return this.bytes.write(input, at, 3 * input.length, encoding);
    this.bytes.set(input, at);
    return input.length;
  }

  /** These three take the address that the last call has returned. */
  stringAt(at: number, encoding: BufferEncoding): string {
    this.refresh();
    return this.bytes.toString(encoding, at, at + this.exports.size());
  }

  bytesAt(at: number): Buffer {
    this.refresh();
    return Buffer.copyBytesFrom(this.bytes, at, this.exports.size());
  }

  wordsAt(at: number, count = this.exports.size() / 4): Int32Array {
    this.refresh();
    return this.words.subarray(at / 4, at / 4 + count);
  }

  readSlots(slots: Float64Array, from: number, to: number): void {
    this.refresh();
    for (let slot = from; slot < to; slot++) slots[slot] = this.doubles[this.slotsAt + slot];
  }

  writeSlots(slots: Float64Array, from: number): void {
    this.refresh();
    for (let at = from; at < this.slotCount; at++) this.doubles[this.slotsAt + at] = slots[at];
  }

  private clear(at: number): number {
    return (this.wordsAt(at, 1)[0] = 0);
  }

  private refresh(): void {
    if (this.words.length > 0) return;
    const { buffer } = this.exports.memory;
    this.bytes = Buffer.from(buffer);
    this.words = new Int32Array(buffer);
    this.doubles = new Float64Array(buffer);
  }
}

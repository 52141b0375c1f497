import type { Chunk } from '../sax/input-source';
import { addon, Slot } from './binding';
import type { Feed, NativeParser, Status } from './binding';
import { intern, Namespaces } from './namespaces';
import type { Settings } from './settings';

/** For each value of `namespaces`. Making a parser costs more than parsing a small message. */
const idleEngines: [Engine[], Engine[]] = [[], []];
const MOST_IDLE = 4;

/** A native parser, with the batch that it last left and the names that it has seen. */
export class Engine {
  slots!: Float64Array;
  words!: Int32Array;
  text = '';
  names: string[] = [];
  namespaces: Namespaces | null;

  readonly native: NativeParser;
  private shared!: ArrayBuffer;
  private settings: Float64Array | null = null;
  private entities = '';

  private constructor(namespaces: boolean) {
    this.native = new addon.NativeParser(namespaces);
    this.namespaces = namespaces ? new Namespaces() : null;
    this.view();
  }

  static acquire(settings: Settings): Engine {
    const { namespaces } = settings;
    const engine = idleEngines[Number(namespaces)].pop() ?? new Engine(namespaces);
    const packed = settings.pack();
    engine.native.begin(packed === engine.settings ? undefined : packed);
    engine.settings = packed;
    engine.slots[Slot.WindowSize] = 0;
    engine.setEntities(settings.entities);
    return engine;
  }

  /** Frees expat, unless the document was small and the next one can reuse it. */
  release(): void {
    const idle = idleEngines[Number(this.namespaces !== null)];
    const hasRoom = idle.length < MOST_IDLE;
    this.text = '';
    if (this.native.end(hasRoom)) {
      while (this.namespaces?.unbind());
    } else {
      this.names = [];
      this.namespaces &&= new Namespaces();
      this.entities = '';
      this.view();
    }
    if (hasRoom) idle.push(this);
  }

  setEntities(packed: string): void {
    if (packed !== this.entities) this.native.setEntities(packed);
    this.entities = packed;
  }

  enterEntity(id: number): void {
    this.native.enterEntity(id);
    this.slots[Slot.WindowSize] = 0;
  }

  feed(input: Chunk, mode: Feed): Status {
    return this.accept(this.native.feed(input, mode));
  }

  resume(): Status {
    return this.accept(this.native.resume());
  }

  private accept(text: string): Status {
    this.text = text;
    this.view();
    for (let index = this.names.length; index < this.slots[Slot.NameCount]; index++) {
      const name = intern(this.native.name(index));
      this.names.push(name);
      this.namespaces?.addName(name);
    }
    return this.slots[Slot.Status];
  }

  private view(): void {
    if (this.shared === this.native.shared) return;
    this.shared = this.native.shared;
    this.slots = new Float64Array(this.shared, 0, Slot.Count);
    this.words = new Int32Array(this.shared, this.slots.byteLength);
  }
}

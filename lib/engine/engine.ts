import type { Chunk } from '../sax/input-source';
import { addon, Slot } from './binding';
import type { Feed, NativeParser, Status } from './binding';
import { intern, Namespaces } from './namespaces';
import type { Settings } from '../reader/settings';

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
  /** 0 until the lines of this batch have been counted. */
  private firstLine = 0;
  private linesAt = 0;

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

  /** One call to the addon serves the whole batch; one for each tag would halve the speed. */
  lineOfStartTag(record: number): number {
    if (this.firstLine === 0) {
      this.native.countLines();
      this.firstLine = this.slots[Slot.Line];
      this.linesAt = this.slots[Slot.WordCount];
    }
    return this.firstLine + this.words[this.linesAt + (record >> 2)];
  }

  private accept(text: string): Status {
    this.firstLine = 0;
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

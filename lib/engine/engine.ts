// Makes all calls to a native parser, and keeps the idle ones for the next document.
import type { Chunk } from '../sax/input-source';
import { intern } from '../v8/strings';
import type { Place } from '../sax/locator';
import { FieldWord, Tag, type Field } from './batch';
import { Entities, FeedFlag, Slot, Status } from './binding';
import { htmlEntities } from './entity-table';
import { binding } from './load';
import { NameTable } from './name-table';

/** Making a parser costs more than parsing a small message. */
const idle: Engine[] = [];
const MAX_IDLE = 8;
const END_OF_INPUT = 2 ** 31 - 1;

const abandoned = new FinalizationRegistry<number>((id) => {
  binding.collect(id);
  binding.shrinkIfIdle?.(idle.length);
});
let sharedNameTable = new NameTable(0);
/** The engine whose batch is in the thread's words, until it has been delivered. */
let bufferOwner: Engine | null = null;
let latestEntities = '';
let knowsHtml = false;
let restarts = binding.restarts;

function forgetLostParsers(): void {
  restarts = binding.restarts;
  idle.length = 0;
  sharedNameTable = new NameTable(null);
  latestEntities = '';
  knowsHtml = false;
}

const START: Readonly<Place> = { line: 1, column: 0, byteIndex: 0, expansion: 0 };

/** A native parser, with the batch that it last left. */
export class Engine {
  status = Status.NeedsInput;
  /** Where the document stands, as the bits of State. */
  state = 0;
  words = binding.words;
  wordCount = 0;
  source = '';
  text = '';
  nameTable = sharedNameTable;
  /** The position at the end of the input, once that is finished. */
  readonly end: Place = { ...START };

  private readonly position: Place = { ...START };
  private readonly id = binding.create(this);
  private readonly restarts = binding.restarts;
  private settings: Float64Array | null = null;
  private flags = 0;
  private entities = '';
  private selection = '';
  private holdsMuchMemory = false;
  private lines: Int32Array | null = null;
  private firstLine = 0;
  /** The byte index of the batch's window, or -1 until someone asks. */
  private windowStart = -1;

  private constructor() {
    abandoned.register(this, this.id, this);
  }

  /** Returns an engine that has no settings yet, which is enough for `scan`. */
  static borrow(): Engine {
    if (restarts !== binding.restarts) forgetLostParsers();
    return idle.pop() ?? new Engine();
  }

  /** Returns an engine for a new input. `settings` are the numbers of native/document/settings.h. */
  static acquire(settings: Float64Array, entities: string, selection: string): Engine {
    const engine = Engine.borrow();
    // The parser begins with its first input, which spares a small message a call.
    const isNew = settings !== engine.settings || (engine.flags & FeedFlag.NewSettings) !== 0;
    engine.flags = FeedFlag.Begin | (isNew ? FeedFlag.NewSettings : 0);
    engine.settings = settings;
    engine.status = Status.NeedsInput;
    engine.state = 0;
    engine.setEntities(entities);
    if (selection !== engine.selection) binding.select(engine.id, (engine.selection = selection));
    return engine;
  }

  /** Makes the next input the first again. */
  restart(): void {
    this.dropBatch();
    this.flags |= FeedFlag.Begin;
    this.status = Status.NeedsInput;
    this.state = 0;
  }

  /** Takes the next input to stand at this place. Returns false if the last has left a token unfinished. */
  moveTo({ line, column, byteIndex, expansion }: Place): boolean {
    binding.slots.set([line, column, byteIndex, expansion], Slot.Line);
    this.windowStart = -1;
    return this.flags === 0 && binding.moveTo(this.id);
  }

  release(): void {
    this.dropBatch();
    this.nameTable = sharedNameTable;
    if (idle.length === MAX_IDLE || this.restarts !== binding.restarts) {
      abandoned.unregister(this);
      binding.destroy(this.id);
      return binding.shrinkIfIdle?.(idle.length);
    }
    if (this.holdsMuchMemory || this.status !== Status.Finished) binding.end(this.id);
    idle.push(this);
    binding.shrinkIfIdle?.(idle.length);
  }

  private setEntities(packed: string): void {
    if (packed === this.entities) return;
    if (packed === '') binding.setEntities(this.id, Entities.None, '');
    else if (packed === latestEntities) binding.setEntities(this.id, Entities.Latest, '');
    else binding.setEntities(this.id, Entities.New, (latestEntities = packed));
    this.entities = packed;
  }

  /** Gives the engine HTML's entities, with which `recover` repairs references. */
  learnHtmlEntities(): void {
    if (!knowsHtml) binding.setEntities(this.id, Entities.Html, htmlEntities());
    knowsHtml = true;
  }

  enterEntity(id: number, wasReadBefore: boolean): void {
    binding.enterEntity(this.id, id, Number(wasReadBefore));
  }

  /** The entity around the one that has finished was suspended at its reference. */
  leaveEntity(): void {
    this.status = Status.Suspended;
  }

  /**
   * With `isWhole`, a string may serve as the batch's source. A slice may not, as it keeps its
   * parent alive.
   */
  feed(input: Chunk, modeAndFlags: number, isWhole: boolean): void {
    const { flags } = this;
    this.claimBuffer();
    if (flags & FeedFlag.NewSettings) {
      binding.slots.set(this.settings as Float64Array, Slot.Settings);
    }
    const length = isWhole && typeof input === 'string' ? input.length : -1;
    const source = binding.feed(this.id, input, modeAndFlags | flags, length);
    if (flags !== 0) this.adoptNameTable();
    this.flags = 0;
    this.accept(source);
  }

  resume(): void {
    this.claimBuffer();
    this.accept(binding.resume(this.id));
  }

  /**
   * Leaves the batch of native/scanner. `end.byteIndex` is how far that has got, and `end.line` the
   * line feeds up to there, or -1 if there is more to know about the lines.
   */
  scan(slice: string): void {
    this.claimBuffer();
    binding.scan(this.id, slice);
    this.adoptNameTable();
    this.accept();
  }

  /** Frees what only the last batch needed. That must have been delivered. */
  trim(): void {
    this.dropBatch();
    if (this.holdsMuchMemory) binding.trim(this.id);
    this.holdsMuchMemory = false;
  }

  /** The text of the field at a word. */
  textAt(field: number): string {
    const { words } = this;
    const from = words[field + FieldWord.From];
    const to = words[field + FieldWord.To];
    return from >= 0 ? this.source.slice(from, to) : this.text.slice(~from, to);
  }

  /** Returns the value of a field that is not an attribute. */
  fieldAt(field: number): Field {
    const tag: Tag = this.words[field];
    if (tag >= Tag.FirstName) return this.nameTable.names[tag - Tag.FirstName];
    return tag === Tag.Null ? null : this.textAt(field);
  }

  /** The answer lasts until the next call. */
  locate(offset = END_OF_INPUT): Place {
    if (this.flags !== 0) return START;
    binding.locate(this.id, offset);
    return readPosition(this.position);
  }

  /** Returns the byte index of an offset, with one call to the engine for the whole batch. */
  byteIndexAt(offset: number): number {
    if (this.windowStart < 0) this.windowStart = this.locate(0).byteIndex;
    return this.windowStart + offset;
  }

  /**
   * Counts the lines for the whole batch in one call, because a call for each tag would halve the
   * speed.
   */
  lineOfStartTag(entry: number): number {
    if (!this.lines) {
      this.lines = new Int32Array((this.wordCount >> 2) + 1);
      binding.countLines(this.id, this.words, this.wordCount, this.lines);
      this.firstLine = binding.slots[Slot.Line];
    }
    return this.firstLine + this.lines[entry >> 2];
  }

  /** The input on either side of an offset, as far as it is at hand. */
  bytesAround(reach: number, offset?: number): [before: Buffer, after: Buffer] {
    if (this.flags !== 0) return [Buffer.alloc(0), Buffer.alloc(0)];
    if (offset === undefined) {
      return [binding.bytes(this.id, -reach, END_OF_INPUT).subarray(-reach), Buffer.alloc(0)];
    }
    const { id } = this;
    return [binding.bytes(id, offset - reach, offset), binding.bytes(id, offset, offset + reach)];
  }

  /** A handler may wait, or run another parser. Only then does its batch have to be copied. */
  private claimBuffer(): void {
    if (bufferOwner !== null && bufferOwner !== this) {
      bufferOwner.words = bufferOwner.words.slice(0, bufferOwner.wordCount);
    }
    // eslint-disable-next-line @typescript-eslint/no-this-alias
    bufferOwner = this;
  }

  private dropBatch(): void {
    if (bufferOwner === this) bufferOwner = null;
    this.words = binding.words;
    this.wordCount = 0;
    this.source = this.text = '';
    this.lines = null;
  }

  private adoptNameTable(): void {
    const generation = binding.slots[Slot.Generation];
    if (generation !== sharedNameTable.generation) sharedNameTable = new NameTable(generation);
    this.nameTable = sharedNameTable;
  }

  private accept(source = ''): void {
    const { slots } = binding;
    this.status = slots[Slot.Status] | 0;
    if (this.status === Status.Misused) throw new Error('the native parser was called out of turn');
    this.state = slots[Slot.State] | 0;
    this.holdsMuchMemory = slots[Slot.HoldsMuchMemory] !== 0;
    this.wordCount = slots[Slot.WordCount] | 0;
    this.source = source;
    this.text = slots[Slot.TextSize] === 0 ? '' : binding.text();
    this.words = slots[Slot.IsSpilled] === 0 ? binding.words : binding.spilledWords();
    this.lines = null;
    this.windowStart = -1;
    if (this.status === Status.Finished) readPosition(this.end);
    if (this.nameTable.names.length < slots[Slot.NameCount]) {
      this.learnNames(slots[Slot.SharedNames], slots[Slot.NameCount]);
    }
  }

  private learnNames(shared: number, count: number): void {
    for (let index = this.nameTable.names.length; index < count; index++) {
      if (index === shared) this.nameTable = this.nameTable.fork();
      const name = binding.name(this.id, index);
      // Past the shared table each name is rare, so interning it would cost more than it saves.
      this.nameTable.names.push(index < shared ? intern(name) : name);
    }
  }
}

function readPosition(position: Place): Place {
  const { slots } = binding;
  position.line = slots[Slot.Line];
  position.column = slots[Slot.Column];
  position.byteIndex = slots[Slot.ByteIndex];
  position.expansion = slots[Slot.Expansion];
  return position;
}

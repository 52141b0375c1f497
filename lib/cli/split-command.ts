// The command `expat-sax split`: it writes the records' own bytes into documents, each with what surrounds them.
import { closeSync, mkdirSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { quote } from '../messages/printable';
import { readerOfRecords, settingsOfRecords } from '../objects/read-objects';
import { writeAll } from '../output/descriptor-sink';
import type { Options } from '../reader/options';
import { RecordIterator } from '../records/async-iterator';
import type { OpenTag } from '../records/surroundings';
import { NOTHING, type TrackingFinder } from '../records/tracking-finder';
import type { InputSource } from '../sax/input-source';
import { countFrom, prefixesFrom, type Flags } from './flags';
import { OutputError } from './records/output-file';
import defer * as codecs from '../input/iconv';

const BUFFER_BYTES = 1 << 18;

export class Splitter {
  private readonly mostRecords: number;
  private readonly mostBytes: number;
  private readonly buffer = Buffer.allocUnsafeSlow(BUFFER_BYTES);
  private buffered = 0;
  private documents = 0;
  /** The fields from here on belong to the document that is being written. */
  private descriptor: number | null = null;
  private records = 0;
  private bytes = 0;
  private innermost: OpenTag | null = null;
  private encoding: string | null = null;
  private lineEnd: Buffer = Buffer.alloc(0);

  constructor(
    private readonly paths: string[],
    private readonly flags: Flags,
  ) {
    [this.mostRecords, this.mostBytes] = [
      countFrom(flags, 'records') ?? Infinity,
      countFrom(flags, 'bytes') ?? Infinity,
    ];
    if (!flags.into || !(flags.records ?? flags.bytes)) {
      throw new Error('split needs --into, and --records or --bytes');
    }
    if (flags.recover) {
      throw new Error('split keeps the bytes as they are, so it takes no --recover');
    }
    settingsOfRecords('split', paths, { prefixes: prefixesFrom(flags) }); // This throws for a wrong path or prefix.
  }

  async split(source: InputSource, options: Options): Promise<void> {
    const prefixes = prefixesFrom(this.flags, options.schema);
    const settings = settingsOfRecords('split', this.paths, { ...options, prefixes, fields: {} });
    const finish = (_: unknown, finder: TrackingFinder): symbol => (this.add(finder), NOTHING);
    try {
      await new RecordIterator(source, (take) => readerOfRecords(settings, take, finish)).next();
    } finally {
      this.endDocument();
    }
    if (this.documents === 0) {
      throw new Error(`no element matches ${this.paths.map(quote).join(' or ')}`);
    }
  }

  private add(finder: TrackingFinder): void {
    const { input, surroundings } = finder;
    if (!finder.hasOwnSource || !surroundings.canReturn) {
      throw new Error('a record that comes from an entity cannot be split off');
    }
    const record = input.originalBetween(finder.startOffset(), finder.endOffset());
    const { innermost } = surroundings;
    const isFull = this.records >= this.mostRecords || this.bytes + record.length > this.mostBytes;
    if (
      isFull ||
      innermost === null ||
      (innermost !== this.innermost && rootOf(innermost) !== rootOf(this.innermost))
    ) {
      this.endDocument();
    }
    if (this.descriptor === null) this.beginDocument(finder);
    this.moveTo(innermost);
    if (innermost) this.write(this.lineEnd);
    this.write(record);
    this.records++;
  }

  private beginDocument({ input, surroundings }: TrackingFinder): void {
    this.encoding = input.encoding;
    const into = this.flags.into as string;
    const path = join(into, `${String(++this.documents).padStart(6, '0')}.xml`);
    try {
      mkdirSync(into, { recursive: true });
      this.descriptor = openSync(path, 'wx');
    } catch (cause) {
      throw new OutputError(`cannot write ${path}: ${(cause as Error).message}`, { cause });
    }
    this.lineEnd = this.encode('\n');
    this.records = this.bytes = 0;
    this.write(surroundings.ownProlog ?? this.encode(String(surroundings.prolog)));
  }

  /** Writes the end tags and start tags that lead into an element. */
  private moveTo(target: OpenTag | null): void {
    let [ends, starts] = ['', ''];
    for (let [from, to] = [this.innermost, target]; from !== to;) {
      if (from && from.depth >= (to?.depth ?? 0)) {
        [ends, from] = [`${ends}\n</${from.name}>`, from.outer];
      } else if (to) {
        [starts, to] = [`${to.outer ? '\n' : ''}${to.source as string}${starts}`, to.outer];
      }
    }
    this.innermost = target;
    if (ends || starts) this.write(this.encode(ends + starts));
  }

  private endDocument(): void {
    if (this.descriptor === null) return;
    this.moveTo(null);
    this.write(this.lineEnd);
    this.flush();
    closeSync(this.descriptor);
    this.descriptor = null;
  }

  private encode(text: string): Buffer {
    const { encoding } = this;
    return encoding === null
      ? Buffer.from(text)
      : codecs.iconv.encode(text, encoding, { addBOM: false });
  }

  private write(bytes: Buffer): void {
    this.bytes += bytes.length;
    if (this.buffered + bytes.length > BUFFER_BYTES) this.flush();
    if (bytes.length > BUFFER_BYTES) return writeAll(this.descriptor as number, bytes);
    this.buffer.set(bytes, this.buffered);
    this.buffered += bytes.length;
  }

  private flush(): void {
    writeAll(this.descriptor as number, this.buffer.subarray(0, this.buffered));
    this.buffered = 0;
  }
}

function rootOf(tag: OpenTag | null): OpenTag | null {
  while (tag?.outer) tag = tag.outer;
  return tag;
}

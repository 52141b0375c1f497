import { asBuffer, OwnReader, type ChunkReader } from '../../input/chunk-reader';
import { HEAD_BYTES, TAIL_BYTES, type StoredCheckpoint } from '../../records/checkpoint';
import type { Chunk } from '../../sax/input-source';

export interface Piece {
  offset: number;
  bytes: Uint8Array;
}

/** With no record in so much input, the rest is read by one thread, so that memory stays flat. */
const MOST_HELD = 128 << 20;

/** Reads the pieces of an input that a range needs. What comes after them is asked of `rest`. */
export class PieceReader extends OwnReader {
  private position = 0;

  constructor(
    private readonly pieces: Piece[],
    private readonly rest: () => Promise<Chunk | null> | null = () => null,
  ) {
    super();
  }

  read(): Chunk | Promise<Chunk | null> | null {
    const from = this.position;
    const piece = this.pieces.find(
      ({ offset, bytes }) => offset <= from && from < offset + bytes.length,
    );
    if (!piece) return this.rest();
    this.position = piece.offset + piece.bytes.length;
    return piece.bytes.subarray(from - piece.offset);
  }

  seek(from: number): boolean {
    if (!this.pieces.some(({ offset, bytes }) => offset <= from && from <= offset + bytes.length)) {
      return false;
    }
    this.position = from;
    return true;
  }
}

/** Keeps what is read through it, so that a pipe or an archive is read once for all the workers. */
export class HeldBytes extends OwnReader {
  private pieces: Piece[] = [];
  private position = 0;
  /** The latest read, if it has given the end or an error. */
  private ending: Promise<Chunk | null> | null = null;

  /** `from` is where the next range begins. */
  constructor(
    private readonly source: ChunkReader,
    public from: StoredCheckpoint | null,
  ) {
    super();
  }

  async read(): Promise<Chunk | null> {
    if (this.position - (this.from?.offset ?? 0) > MOST_HELD) {
      throw new RangeError('too much is held');
    }
    const chunk = await (this.ending = (async () => this.source.read())());
    if (chunk === null) return null;
    this.ending = null;
    this.pieces = this.pieces.filter(
      ({ offset, bytes }) => offset < this.headBytes || offset + bytes.length > this.keptFrom,
    );
    this.pieces.push({ offset: this.position, bytes: Buffer.from(asBuffer(chunk)) });
    this.position += chunk.length;
    return chunk;
  }

  seek(from: number, to: number): boolean {
    return this.source.seek?.(from, to) === true && ((this.position = from), true);
  }

  /** Returns copies of what the range up to a checkpoint needs. The next begins there. */
  takeRange(to: StoredCheckpoint): Piece[] {
    const pieces = [
      this.copy(0, Math.min(this.headBytes, to.offset)),
      this.copy(this.keptFrom, to.offset),
    ];
    this.from = to;
    return pieces;
  }

  /** Returns a reader for the last range, which goes on to the source's end or error. */
  readerOfRest(): PieceReader {
    return new PieceReader(this.pieces, async () => this.ending ?? this.source.read());
  }

  private get headBytes(): number {
    return Math.max(this.from?.prolog[0] ?? 0, HEAD_BYTES);
  }

  private get keptFrom(): number {
    return Math.max((this.from?.offset ?? 0) - TAIL_BYTES, 0);
  }

  private copy(from: number, to: number): Piece {
    const copied = Buffer.allocUnsafeSlow(to - from);
    for (const { offset, bytes } of this.pieces) {
      if (offset < to) {
        copied.set(
          bytes.subarray(Math.max(from - offset, 0), to - offset),
          Math.max(offset - from, 0),
        );
      }
    }
    return { offset: from, bytes: copied };
  }
}

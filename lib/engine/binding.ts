// Loads the addon, and describes native/node/addon.cc from this side.
import { join } from 'node:path';
import type { Chunk } from '../sax/input-source';
import { messageOf } from '../sax/printable';

/** As in native/parser/parser.h, like Status. */
export const enum Feed {
  More,
  Eager,
  Flush,
  Final,
}

export const enum Status {
  NeedsInput,
  Suspended,
  Finished,
  Failed,
}

/** The doubles at the start of `shared`. */
export const enum Slot {
  Status,
  WordCount,
  NameCount,
  WindowSize,
  Line,
  Column,
  ByteIndex,
  Count,
}

export interface NativeParser {
  /** The slots, then the batch's words. Replaced when it has to grow. */
  readonly shared: ArrayBuffer;
  /** Without `settings`, those of the last document hold. */
  begin(settings: Float64Array | undefined): void;
  /** Both return the text of the batch that they leave. */
  feed(input: Chunk, mode: Feed): string;
  resume(): string;
  openFragment(): void;
  enterEntity(id: number): void;
  setEntities(table: string): void;
  name(index: number): string;
  /** Writes the position of an offset in the window into the slots. */
  locate(offset: number): void;
  /** Writes the lines of all start tags after the batch: see native/node/addon.cc. */
  countLines(): void;
  source(from: number, to: number): Buffer;
  /** Returns whether the parser has kept its names and entities; if not, expat is freed. */
  end(mayKeep: boolean): boolean;
}

interface Addon {
  expatVersion: string;
  /** Whether expat has our patches. */
  isTuned: boolean;
  NativeParser: new (namespaces: boolean) => NativeParser;
}

function load(): Addon {
  try {
    // Its index only chooses between this file and a loader that Node lacks.
    const loadFrom = require('node-gyp-build/node-gyp-build.js') as (directory: string) => Addon;
    return loadFrom(join(__dirname, '..'));
  } catch (cause) {
    throw new Error(
      `expat-sax cannot load its native addon on ${process.platform}-${process.arch}. ` +
        'Compile it with `npm rebuild expat-sax`, which needs Python, make and a C++ compiler, ' +
        'with install scripts allowed. If you bundle your code, keep expat-sax external. ' +
        `The cause: ${messageOf(cause).trim()}`,
      { cause },
    );
  }
}

export const addon = load();

/** The version of expat in use, such as `"2.8.3"`. */
export const expatVersion: string = addon.expatVersion;

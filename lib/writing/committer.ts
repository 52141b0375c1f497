import type { Sink } from '../output/sink';
import type { Locator } from '../sax/locator';
import { isObservable, type ParseObserver } from '../front-end/parse-observer';
import type { OptionalWait } from '../sax/waiting';

/**
 * Decides when a generator's output is committed or abandoned. A program that writes by hand need
 * not call `endDocument`, so its output is committed whenever it is complete. A parse can still fail
 * after the root element, so its output is held until the reader returns.
 */
export class Committer implements ParseObserver {
  private driver: 'program' | 'parse' | 'failedParse' = 'program';

  constructor(
    private readonly sink: Pick<Sink, 'watch' | 'commit' | 'abandon'>,
    private readonly document: { readonly isComplete: boolean },
  ) {}

  follow(locator: Locator): void {
    if (!isObservable(locator)) return;
    this.driver = 'parse';
    locator.observers.add(this);
    if (locator.isAsync) this.sink.watch();
  }

  /** After a failed parse, a program may end the open elements itself, to save what it has. */
  elementEnded(): void {
    if (this.driver === 'failedParse') this.driver = 'program';
  }

  /** The generator calls this after each event that leaves no element open. */
  commitIfComplete(): void {
    if (this.driver === 'program' && this.document.isComplete) this.sink.commit(false);
  }

  /** Commits the output as it is, because the program has called `flush()`. */
  commitNow(): void {
    if (this.driver !== 'failedParse') this.sink.commit(false);
  }

  documentEnded(): OptionalWait | undefined {
    return this.driver === 'program' ? this.sink.commit(true) : undefined;
  }

  inputEnded(): void {
    if (this.driver === 'parse') this.driver = 'program';
  }

  returning(): OptionalWait | undefined {
    if (this.driver === 'failedParse' || !this.document.isComplete) return undefined;
    return this.sink.commit(this.driver === 'program');
  }

  failed(): void {
    this.driver = 'failedParse';
    this.sink.abandon();
  }
}

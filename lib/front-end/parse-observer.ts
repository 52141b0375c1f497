import type { Locator } from '../sax/locator';
import type { Wait } from '../sax/waiting';

/** Learns how a parse goes, which SAX2 has no events for. A writer needs that to commit its output. */
export interface ParseObserver {
  /** The input has been read without a fatal error, or the program has stopped the parse. */
  inputEnded(): void;
  /** The reader is about to return to its caller. An asynchronous parse waits for the result. */
  returning(): Wait;
  failed(): void;
}

/** The expat reader's locator. Filters pass it on, so it reaches a writer at the end of any chain. */
export interface ObservableLocator extends Locator {
  readonly isAsync: boolean;
  readonly observers: Set<ParseObserver>;
}

export function isObservable(locator: Locator | null | undefined): locator is ObservableLocator {
  return typeof locator === 'object' && locator !== null && 'observers' in locator;
}

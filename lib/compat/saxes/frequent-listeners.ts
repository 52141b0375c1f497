// A listener gets its parser as `this`. V8 does not inline a function that is run with call(), so the
// listeners of the most frequent events are also methods of the parser, under these keys. That makes
// the layer 8% faster.
import type { Listeners } from './types';

export const ON_TEXT = Symbol('text');
export const ON_OPEN_TAG = Symbol('opentag');
export const ON_CLOSE_TAG = Symbol('closetag');

export interface FrequentListeners {
  [ON_TEXT]: Listeners['text'];
  [ON_OPEN_TAG]: Listeners['opentag'];
  [ON_CLOSE_TAG]: Listeners['closetag'];
}

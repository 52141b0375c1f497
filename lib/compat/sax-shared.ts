// The values that sax exports, and that programs may change.
import type { SAXEvents } from './sax-types';

export const EVENTS: (keyof SAXEvents)[] = [
  'text',
  'processinginstruction',
  'sgmldeclaration',
  'doctype',
  'comment',
  'opentagstart',
  'attribute',
  'opentag',
  'closetag',
  'opencdata',
  'cdata',
  'closecdata',
  'error',
  'end',
  'ready',
  'script',
  'opennamespace',
  'closenamespace',
];

export const XML_ENTITIES: Record<string, string> = {
  amp: '&',
  gt: '>',
  lt: '<',
  quot: '"',
  apos: "'",
};

export const ENTITIES: Record<string, string> = {
  ...XML_ENTITIES,
  ...(require('character-entities-html4') as Record<string, string>),
};

export const MAX_BUFFER_LENGTH: number = 64 * 1024;

/** @internal The entry point puts its own exports here, so that assignments to them are seen. */
export const shared = { exports: { ENTITIES, XML_ENTITIES, MAX_BUFFER_LENGTH } };

// The values that sax exports, and that programs may change.
import { PREDEFINED_ENTITIES } from '../common/references';

export const EVENTS: string[] = [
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

const table = (...parts: object[]): Record<string, string> =>
  Object.assign(Object.create(null) as object, ...parts) as Record<string, string>;

export const XML_ENTITIES = table(PREDEFINED_ENTITIES);

export const ENTITIES = table(PREDEFINED_ENTITIES, require('character-entities-html4') as object);

export const MAX_BUFFER_LENGTH: number = 64 * 1024;

/** @internal The entry point puts its own exports here, so that assignments to them are seen. */
export const shared = { exports: { ENTITIES, XML_ENTITIES, MAX_BUFFER_LENGTH } };

// Implements `stringify`: checks its options, and makes one document of the serializer's pieces.
import { checkOptions } from '../messages/option-checks';
import { replacementFor, STRINGIFY_CHECKS, unitOf } from './options';
import type { StringifyOptions } from './options';
import { refuse } from './refusal';
import { serialize, serializerOptionsOf } from './serialize';
import { TagWriter } from './tag-writer';
import defer * as reshaping from './reshaper';

export function stringify(value: object, given?: StringifyOptions | null): string {
  const options = checkOptions(given ?? {}, STRINGIFY_CHECKS);
  const unit = unitOf(options.indent);
  const isRoot = !options.fragment && (value as { name?: unknown } | null)?.name !== '#fragment';
  const writer = new TagWriter({ replaceInvalid: replacementFor(options.invalidCharacters) });
  const resolved = serializerOptionsOf(options);
  [resolved.margin, resolved.unit, resolved.isRoot] = [unit ? '\n' : null, unit, isRoot];
  const { attributePrefix, attributesKey, textKey, raw } = options;
  if ((attributePrefix ?? attributesKey ?? textKey ?? raw) !== undefined) {
    resolved.reshaper = new reshaping.Reshaper(options, resolved.prefixes ?? null);
  }
  const pieces = serialize(writer, value, resolved, options.schema);

  const hasText = pieces.some(({ kind }) => kind === 'text');
  const roots = pieces.filter(({ kind }) => kind === 'element').length;
  const isDocument = roots === 1 && !hasText;
  if (isRoot && !isDocument) {
    const found = hasText ? 'text outside the root' : `${roots} elements at the top`;
    refuse(
      `a document has one root element, but the value has ${found}; the \`fragment\` option allows that`,
    );
  }
  const declaration = `<?xml version="1.0" encoding="UTF-8"?>${isDocument ? '\n' : ''}`;
  const markup = pieces.map((piece) => piece.markup).join(unit && !hasText ? '\n' : '');
  const doctype = options.doctype ? doctypeOf(options.doctype, pieces, isDocument, writer) : '';
  return (options.declaration ? declaration : '') + doctype + markup;
}

function doctypeOf(
  { publicId = null, systemId = null }: NonNullable<StringifyOptions['doctype']>,
  pieces: ReturnType<typeof serialize>,
  isDocument: boolean,
  { spelling }: TagWriter,
): string {
  if (!isDocument) refuse('only a document with one root can have a DOCTYPE');
  const [, name] =
    /^<([^\s/>]+)/.exec(pieces.find(({ kind }) => kind === 'element')?.markup ?? '') ?? [];
  return `${spelling.doctype(name ?? '', publicId, systemId)}>\n`;
}

/** Adds declarations to the source of an element, after the name in its start tag. */
export function withDeclarations(
  source: string,
  uris: Iterable<readonly [string, string]>,
  given?: TagWriter,
): string {
  const writer =
    given ?? Object.assign(new TagWriter(), { style: { quote: null, emptyEnd: null } });
  return source.replace(/^<[^ \t\r\n\x85\u2028/>]+/, (start) => start + writer.declarations(uris));
}

// The reading side of the batch format, which native/batch/batch.h defines.

export const enum Event {
  StartElement,
  EndElement,
  Characters,
  TextPart,
  TextEnd,
  StartPrefixMapping,
  EndPrefixMapping,
  ProcessingInstruction,
  Comment,
  StartCdata,
  EndCdata,
  DefaultedAttributes,
  XmlDeclaration,
  StartDoctype,
  EndDoctype,
  ElementDecl,
  AttributeDecl,
  EntityDecl,
  NotationDecl,
  RedeclaredEntity,
  Repair,
  Picks,
  StartPick,
  EndPick,
  // The reader acts on the rest itself.
  SkippedEntity,
  DroppedEntity,
  IgnoredDeclaration,
  ExternalEntity,
  NextDocument,
  Error,
}

/** The words of an entry. */
export const enum Word {
  Head,
  Value,
  From,
  To,
  FirstField,
}

export const enum Head {
  KindMask = 0xff,
  CountShift = 8,
}

/** The scanner adds these flags to the kind in the head of an entry. */
export const enum ScanFlag {
  KindMask = 0xf,
  HasReferences = 1 << 4,
  HasSpaces = 1 << 5,
  IsUnusual = 1 << 6,
  IsEmpty = 1 << 7,
}

/** The words of a field. */
export const enum FieldWord {
  Tag,
  From,
  To,
  Count,
}

export const enum Tag {
  Null,
  Text,
  FirstName,
}

export type Field = string | null;

const WIDEST_INDENT = 32;

/** The strings for a line feed with indentation, by the value of a Characters entry. */
export const INDENTS = [''];
for (const fill of [' ', '\t']) {
  // join() makes a flat string, whereas "+" would make a rope.
  for (let width = 0; width < WIDEST_INDENT; width++) {
    INDENTS.push(['\n', fill.repeat(width)].join(''));
  }
}

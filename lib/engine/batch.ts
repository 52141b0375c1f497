// The reading side of the batch format, which native/batch/batch.h defines.

export const enum Event {
  StartElement,
  EndElement,
  Characters,
  StartPrefixMapping,
  EndPrefixMapping,
  ProcessingInstruction,
  Comment,
  StartCdata,
  EndCdata,
  SkippedEntity,
  DroppedEntity,
  DefaultedAttributes,
  XmlDeclaration,
  StartDoctype,
  EndDoctype,
  ElementDecl,
  AttributeDecl,
  EntityDecl,
  NotationDecl,
  ExternalEntity,
  Error,
}

/** The words of a record. */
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

export type Field = string | null;

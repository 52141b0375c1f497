/** Tells where the current event begins. A reader hands one to `setDocumentLocator`. */
export class Locator {
  /** From 1, or -1 if unknown. */
  getLineNumber(): number {
    return -1;
  }

  /** From 0, in characters, or -1 if unknown. */
  getColumnNumber(): number {
    return -1;
  }

  /** From 0, or -1 if unknown. Input in another encoding is counted as UTF-8. */
  getByteIndex(): number {
    return -1;
  }

  /** That of the current document or external entity, or null. */
  getPublicId(): string | null {
    return null;
  }

  /** The path or URL of the current document or external entity, or null. */
  getSystemId(): string | null {
    return null;
  }
}

/** @internal */
export interface Position {
  line: number;
  column: number;
  byteIndex: number;
}

/** @internal A position, with the bytes that entities and defaults have added to the input before it. */
export interface Place extends Position {
  expansion: number;
}

/** @internal Stays at one place, for an error that is reported later, or about somewhere else. */
export class FixedLocator extends Locator {
  constructor(
    private readonly position: Position,
    private readonly systemId: string | null = null,
    private readonly publicId: string | null = null,
  ) {
    super();
  }

  static at(locator: Locator): FixedLocator {
    const [line, column] = [locator.getLineNumber(), locator.getColumnNumber()];
    const position = { line, column, byteIndex: locator.getByteIndex() };
    return new FixedLocator(position, locator.getSystemId(), locator.getPublicId());
  }

  override getLineNumber(): number {
    return this.position.line;
  }

  override getColumnNumber(): number {
    return this.position.column;
  }

  override getByteIndex(): number {
    return this.position.byteIndex;
  }

  override getPublicId(): string | null {
    return this.publicId;
  }

  override getSystemId(): string | null {
    return this.systemId;
  }
}

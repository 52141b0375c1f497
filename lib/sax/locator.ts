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

/** Ends an unpacker's work from outside. Its generator cannot be told to return while it waits for input. */
export class Stopper {
  private action: (() => unknown) | null = null;

  onStop(action: () => unknown): void {
    this.action = action;
  }

  stop(): unknown {
    return this.action?.();
  }
}

import type { Output } from '../output/sink';
import { printable } from '../messages/printable';

const BUFFER_CHARACTERS = 64 * 1024;
// eslint-disable-next-line no-control-regex
const CONTROLS = /[\0-\x08\x0B\x0C\x0E-\x1F\x7F-\x9F]/g;
const CLEAR_LINE = '\r\x1b[K';

/** The command's two outputs: results, which are buffered, and complaints and progress. */
export class Printer {
  private buffer = '';
  private drained: Promise<void> | undefined;
  private isProgressShown = false;

  constructor(
    private readonly results: NodeJS.WriteStream,
    private readonly messages: NodeJS.WriteStream,
  ) {
    messages.on('error', () => {}); // If messages cannot be written, the exit status still tells.
    results.on('error', (error: NodeJS.ErrnoException) => {
      // Whoever closed the pipe has all that they wanted.
      if (error.code !== 'EPIPE') this.printMessage(`expat-sax: cannot write: ${error.message}`);
      process.exit(error.code === 'EPIPE' ? 0 : 1);
    });
  }

  /** Returns a promise when the reader of the output has to catch up. */
  print(line: string): Promise<void> | undefined {
    return this.write(`${line}\n`);
  }

  /** XML allows some controls on which a terminal would act, and an edit under --recover keeps any. */
  printXml(xml: string): Promise<void> | undefined {
    if (!this.results.isTTY) return this.write(xml);
    return this.write(xml.replace(CONTROLS, (control) => `&#${control.charCodeAt(0)};`));
  }

  /** A terminal gets text that it can show, and anything else gets a document's own bytes. */
  get xmlOutput(): Output {
    return this.results.isTTY ? { write: (xml: string) => this.printXml(xml) } : this.results;
  }

  write(text: string | Buffer): Promise<void> | undefined {
    if (typeof text !== 'string') return (this.flush(), this.send(text));
    // The next input may be long in coming, and what we have should not wait for it.
    if (this.buffer === '') setImmediate(() => void this.flush());
    this.buffer += text;
    return this.buffer.length < BUFFER_CHARACTERS ? this.drained : this.flush();
  }

  printJson(json: string): Promise<void> | undefined {
    return this.print(printable(json));
  }

  flush(): Promise<void> | undefined {
    const { buffer } = this;
    this.buffer = '';
    return buffer === '' ? undefined : this.send(buffer);
  }

  private send(data: string | Buffer): Promise<void> | undefined {
    const { results } = this;
    if (results.isTTY) this.clearProgress();
    if (results.write(data)) return undefined;
    return (this.drained ??= new Promise((resolve) =>
      results.once('drain', () => resolve((this.drained = undefined))),
    ));
  }

  printMessage(text: string): void {
    void this.flush();
    this.clearProgress();
    this.messages.write(`${text}\n`);
  }

  showProgress(text: string): void {
    if (!this.messages.isTTY) return;
    this.messages.write(CLEAR_LINE + printable(text).slice(1 - (this.messages.columns || 80)));
    this.isProgressShown = true;
  }

  clearProgress(): void {
    if (this.isProgressShown) this.messages.write(CLEAR_LINE);
    this.isProgressShown = false;
  }
}

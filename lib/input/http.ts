import type { Chunk } from '../sax/input-source';
import { messageOf, withoutPassword } from '../messages/printable';
import type { ChunkReader } from './chunk-reader';

const MAX_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];

/** Fetches a URL when first read. `timeout` bounds each wait for the server, not the download. */
export class HttpReader implements ChunkReader {
  finalUrl: string;
  private readonly controller = new AbortController();
  private body: ReadableStreamDefaultReader<Uint8Array> | undefined;
  private isClosed = false;

  constructor(
    url: string,
    private readonly timeout: number,
  ) {
    this.finalUrl = url;
  }

  async read(): Promise<Chunk | null> {
    const giveUp = (): void =>
      this.controller.abort(new Error(`timed out after ${this.timeout} ms`));
    const timer = setTimeout(giveUp, Math.min(this.timeout, 2 ** 31 - 1));
    try {
      this.body ??= (await this.request()).body?.getReader();
      return (await this.body?.read())?.value ?? null;
    } catch (error) {
      if (this.isClosed) return null;
      // fetch() itself says no more than "fetch failed".
      const cause = (error instanceof TypeError && error.cause) || error;
      const message = `cannot read ${this.finalUrl}: ${messageOf(cause)}`;
      const safe = withoutPassword(message);

      throw new Error(safe, safe === message ? { cause: error } : {});
    } finally {
      clearTimeout(timer);
    }
  }

  close(): void {
    this.isClosed = true;
    this.controller.abort();
  }

  private async request(): Promise<Response> {
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const { signal } = this.controller;
      const response = await fetch(this.finalUrl, { redirect: 'manual', signal });
      if (response.ok) return response;
      await response.body?.cancel();

      const location = response.headers.get('location');
      if (!REDIRECTS.includes(response.status) || location === null) {
        throw new Error(`the server answered with status ${response.status}`);
      }
      // A header has a character for each byte, and fetch() takes this one for UTF-8.
      const target = new URL(Buffer.from(location, 'latin1').toString(), this.finalUrl);
      if (!/^https?:$/.test(target.protocol)) {
        throw new Error(`it redirects to a ${target.protocol} URL`);
      }
      this.finalUrl = target.href;
    }
    throw new Error(`more than ${MAX_REDIRECTS} redirects`);
  }
}

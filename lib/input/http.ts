import type { Chunk } from '../sax/input-source';
import { messageOf, withoutPassword } from '../messages/printable';
import type { ChunkReader } from './chunk-reader';

const MAX_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];

/** The length of a body that is sent compressed is not that of what fetch() gives. */
export function lengthOf({ headers }: Response): number | null {
  const length = headers.get('content-length');
  return length === null || headers.has('content-encoding') ? null : Number(length);
}

/** Fetches a URL when first read. `timeout` bounds each wait for the server, not the download. */
export class HttpReader implements ChunkReader {
  finalUrl: string;
  size: number | null = null;
  private readonly controller = new AbortController();
  /** The offset of the next byte to give, that of the body's next byte, and where the body is asked to end. */
  private wanted = 0;
  private offset = 0;
  private end = Infinity;
  ignoresRanges = false;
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
      for (;;) {
        this.body ??= (await this.request()).body?.getReader();
        const chunk = (await this.body?.read())?.value;
        if (chunk === undefined) {
          if (this.offset !== this.end || this.offset === this.size) return null;
          this.seek(this.offset, Infinity);
        } else if ((this.offset += chunk.length) > this.wanted) {
          return chunk.subarray(Math.max(chunk.length - (this.offset - this.wanted), 0));
        }
        timer.refresh();
      }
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

  seek(from: number, to: number): boolean {
    if (this.ignoresRanges) return false;
    this.body?.cancel().catch(() => {});
    [this.body, this.wanted, this.end] = [undefined, from, to];
    return true;
  }

  close(): void {
    this.isClosed = true;
    this.controller.abort();
  }

  private async request(): Promise<Response> {
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const { signal } = this.controller;
      const isPart = this.wanted > 0 || this.end < Infinity;
      const range = `bytes=${this.wanted}-${this.end < Infinity ? this.end - 1 : ''}`;
      const headers = isPart ? { range } : undefined;
      const response = await fetch(this.finalUrl, { redirect: 'manual', signal, headers });
      if (response.ok) return this.notePlace(response, isPart);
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

  private notePlace(response: Response, isPart: boolean): Response {
    const [, first, last, size] =
      /^bytes (\d+)-(\d+)\/(\d+)?/.exec(response.headers.get('content-range') ?? '') ?? [];
    if (!isPart || response.status !== 206) {
      [this.offset, this.end, this.size] = [0, Infinity, lengthOf(response)];
      this.ignoresRanges = isPart;
    } else if (Number(first) <= this.wanted && Number(last) >= this.wanted) {
      // A server may give less than it was asked for.
      [this.offset, this.end, this.size] = [
        Number(first),
        Number(last) + 1,
        size ? Number(size) : null,
      ];
    } else throw new Error('the server answered with another range than it was asked for');
    return response;
  }
}

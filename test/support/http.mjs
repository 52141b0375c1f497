// Servers and clients on loopback that look alike for HTTP/1 and HTTP/2.
import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';

/**
 * `upload()` returns the stream of a new request's body, and a promise of its answer. `cutOff` ends
 * a request as a peer that has gone does.
 */
export async function connectTo(version, listener) {
  const server = (version === 1 ? http : http2).createServer(listener).listen(0, '127.0.0.1');
  server.keepAliveTimeout = 0; // or it may close an idle connection just as the client takes it
  await once(server, 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;
  const agent = new http.Agent({ keepAlive: true });
  const session = version === 2 ? http2.connect(origin).on('error', () => {}) : null;
  return {
    origin,
    upload(path = '/') {
      const body =
        session?.request({ ':method': 'POST', ':path': path }) ??
        http.request(origin + path, { method: 'POST', agent });
      const response = once(
        body.on('error', () => {}),
        'response',
      ).then(([head]) => (session ? body : head));
      response.catch(() => {});
      const answer = async () => {
        let text = '';
        const stream = await response;
        await once(
          stream.on('data', (chunk) => (text += chunk)),
          'end',
        );
        return text;
      };
      return { body, answer, cutOff: () => (session ?? body).destroy() };
    },
    close() {
      agent.destroy();
      session?.destroy();
      server.close();
      server.closeAllConnections?.();
    },
  };
}

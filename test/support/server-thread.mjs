// A route is a body, { status, headers }, or null for no answer at all.
import { createServer } from 'node:http';
import { parentPort, workerData } from 'node:worker_threads';

const { routes, hits } = workerData;
const server = createServer((request, response) => {
  Atomics.add(hits, 0, 1);
  const route = Object.hasOwn(routes, request.url) ? routes[request.url] : { status: 404 };
  if (typeof route === 'string') response.end(route);
  else if (route) response.writeHead(route.status, route.headers).end();
}).listen(0, '127.0.0.1', () => parentPort.postMessage(server.address().port));

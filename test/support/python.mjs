import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { parse, SAXParseException } from 'expat-sax';
import { recorder } from './events.mjs';

/** Each job is [path, namespaces]. Both functions give one line of JSON for each. */
export function pythonTraces(jobs) {
  const script = fileURLToPath(new URL('python_events.py', import.meta.url));
  const options = { input: JSON.stringify(jobs), encoding: 'utf8', maxBuffer: Infinity };
  return execFileSync(
    process.platform === 'win32' ? 'python' : 'python3',
    ['-X', 'utf8', script],
    options,
  )
    .trimEnd()
    .split(/\r?\n/);
}

export function ourTrace([file, namespaces]) {
  const handler = recorder();
  const { events } = handler;
  const place = () => [handler.locator.getLineNumber(), handler.locator.getColumnNumber()];
  handler.startElement = (name, attrs) =>
    void events.push(['startElement', name, attrs.items(), place()]);
  handler.startElementNS = (name, qname, attrs) =>
    void events.push(['startElementNS', name, attrs.items(), attrs.getQNames(), place()]);
  handler.endElementNS = (name) => void events.push(['endElementNS', name]);
  try {
    parse(file, handler, { namespaces, lexicalHandler: handler });
  } catch (error) {
    if (!(error instanceof SAXParseException)) throw error;
    return JSON.stringify([[error.getMessage(), error.getLineNumber(), error.getColumnNumber()]]);
  }
  return JSON.stringify(events.slice(1, -1));
}

// Tells from its first bytes what an input is that is not XML.

const BINARY: [RegExp, string][] = [
  [/^1f8b/, 'gzip-compressed data; decompress it first'],
  [/^425a683[1-9]/, 'bzip2-compressed data; decompress it first'],
  [/^fd377a58/, 'xz-compressed data; decompress it first'],
  [/^28b5/, 'zstd-compressed data; decompress it first'],
  [/^504b(03|05|07)/, 'a zip archive; extract the XML first'],
  [/^255044462d/, 'a PDF file'],
  [/^4c6f(a7|$)/, 'in EBCDIC, which is not supported'],
];
const TEXTUAL: [RegExp, string][] = [[/^(20|09|0a|0d)*(7b|5b)/, 'JSON, not XML']];

const PATH_OR_URL = /^(\w+:\/\/[^\s<>]+|[^\n<>]+\.[a-z]\w{1,6})$/i;

export function explainFormat(opening: Buffer | null, kind: 'binary' | 'any'): string | undefined {
  const hex = opening?.toString('hex') ?? '';
  const format = (kind === 'binary' ? BINARY : [...BINARY, ...TEXTUAL]).find(([signature]) =>
    signature.test(hex),
  );
  if (format) return `the input looks like ${format[1]}`;
  if (kind === 'binary' || !PATH_OR_URL.test(opening?.toString() ?? '')) return undefined;
  return 'the input looks like a path or URL, but parseString() and parseObject() take the XML itself';
}

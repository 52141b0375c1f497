// Tells from its first bytes what an input is that is not XML.

const LIKE = 'the input looks like';
const packed = (what: string): string => `without the option \`decompress\`, ${LIKE} ${what}`;

const BINARY: [RegExp, string][] = [
  [/^1f8b/, packed('gzip-compressed data; decompress it first')],
  [/^425a683[1-9]/, packed('bzip2-compressed data; decompress it first')],
  [/^fd377a58/, packed('xz-compressed data; decompress it first')],
  [/^28b5/, packed('zstd-compressed data; decompress it first')],
  [/^504b(03|05|07)/, packed('a zip archive; extract the XML first')],
  [/^377abc/, `${LIKE} a 7z archive; pipe it in with: 7z x -so FILE | expat-sax COMMAND -`],
  // A tar header begins with a file's name, padded with zeros.
  [
    /^(?!3c)([2-9a-f].){2,}(00){6}/,
    `${LIKE} a tar archive; pipe it in with: tar -xOf FILE | expat-sax COMMAND -`,
  ],
  [/^255044462d/, `${LIKE} a PDF file`],
  [/^4c6f(a7|$)/, `${LIKE} in EBCDIC, which is not supported`],
];
const TEXTUAL: [RegExp, string][] = [[/^(20|09|0a|0d)*(7b|5b)/, `${LIKE} JSON, not XML`]];

const PATH_OR_URL = /^(\w+:\/\/[^\s<>]+|[^\n<>]+\.[a-z]\w{1,6})$/i;

export function explainFormat(opening: Buffer | null, kind: 'binary' | 'any'): string | undefined {
  const hex = opening?.toString('hex') ?? '';
  const format = (kind === 'binary' ? BINARY : [...BINARY, ...TEXTUAL]).find(([signature]) =>
    signature.test(hex),
  );
  if (format) return format[1];
  if (kind === 'binary' || !PATH_OR_URL.test(opening?.toString() ?? '')) return undefined;
  return 'the input looks like a path or URL, but parseString() and parseObject() take the XML itself';
}

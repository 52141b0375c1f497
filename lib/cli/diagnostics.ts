// Words an error for a terminal, with the command's flags and the line that is at fault.
import { getSystemErrorMap } from 'node:util';
import { SAXParseException, type Excerpt, type OPTION_NAMES } from '../sax/exceptions';
import { messageOf, printable } from '../messages/printable';

const FLAG_NAMES: typeof OPTION_NAMES = {
  dtd: '--dtd',
  encoding: '--encoding',
  entities: '--entities html',
  externalEntities: '--external-entities',
  fragment: '--fragment',
  multipleDocuments: '--multiple-documents',
  recover: '--recover',
  schema: '--schema',
  xml11: '--xml11',
  hasHints: true,
  limitAdvice: (limit) => `; --limit ${limit}=N changes that`,
};

const SHOWN_BEFORE = 60;
const SHOWN_AFTER = 30;

/** A parse error with the line that it is in, or any other error with the file's name. */
export function describeError(error: unknown, fileName: string): string {
  if (!(error instanceof SAXParseException)) return printable(`${fileName}: ${plainly(error)}`);
  const message = error.messageWith(FLAG_NAMES);
  const excerpt = error.getExcerpt();
  return excerpt ? message + pointAt(excerpt) : message;
}

/** Returns only the description of a system error, such as "no such file or directory". */
function plainly(error: unknown): string {
  const { errno, syscall } = error as NodeJS.ErrnoException;
  return (syscall && errno && getSystemErrorMap().get(errno)?.[1]) || messageOf(error);
}

function pointAt({ before, after }: Excerpt): string {
  const left = [...(before.split(/[\r\n]/).at(-1) as string)];
  const right = [...after.split(/[\r\n]/)[0]];
  if (left.length + right.length === 0) return '';
  const show = (characters: string[]): string =>
    printable(characters.join('').replaceAll('\t', ' '));
  const start = (left.length > SHOWN_BEFORE ? '…' : '') + show(left.slice(-SHOWN_BEFORE));
  const end = show(right.slice(0, SHOWN_AFTER)) + (right.length > SHOWN_AFTER ? '…' : '');
  return `\n  ${start}${end}\n  ${' '.repeat(widthOf(start))}^`;
}

/**
 * Estimates the cells that text takes in a terminal: none for a mark, two for East Asian scripts
 * and emoji.
 */
function widthOf(text: string): number {
  const wide =
    /[\u1100-\u115F\u2E80-\uA4CF\uAC00-\uD7A3\uF900-\uFAFF\uFF00-\uFF60\u{1F300}-\u{3FFFF}]/gu;
  return [...text.replace(/\p{Mn}/gu, '').replace(wide, '  ')].length;
}

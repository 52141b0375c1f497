// Tells of all that one document has had repaired or left out.
import { Tag, Word } from '../engine/batch';
import type { DecodingFailure } from '../input/detect-encoding';
import { SAXParseException } from '../sax/exceptions';
import type { PrintCounter } from '../sax/exceptions';
import { ErrorHandler, MAX_PRINTED_WARNINGS, offerSkippedEntity, report } from '../sax/handlers';
import { detach } from '../sax/intern';
import { shorten, withoutPassword } from '../sax/printable';
import { isThenable } from '../sax/waiting';
import type { DocumentParser } from './document-parser';
import { EXPAT_CODES, EXPAT_TEXTS } from '../sax/error-codes';
import { explainFormat } from './formats';
import { ownError } from './parse-errors';
import type { OwnCode } from './parse-errors';
import { RepairWarning } from './repair-warning';
import { REPAIRS, WORDINGS } from './repairs';
import type { Steps } from './steps';

/** Beyond these, each reference gets its warning, so that memory stays flat. */
const MAX_REMEMBERED_NAMES = 10_000;
const CUT_DOCUMENT =
  WORDINGS.indexOf(REPAIRS.CutElements) | (EXPAT_CODES.indexOf('NO_ELEMENTS') << 8);
const OUTSIDE_ROOT = WORDINGS.indexOf(REPAIRS.OutsideRoot);
const DECLARE_IT =
  "define it with the `entities` option, such as `entities: 'html'`, or give its DTD with `dtd`";

export class Warnings {
  private readonly printCounter: PrintCounter = { printed: 0 };
  private readonly names = new Set<string>();
  private hasRepaired = false;
  /** The latest parameter entity that was not read, with its "%". */
  private unreadParameterEntity: string | null = null;
  private hasIgnoredDeclaration = false;

  constructor(private readonly parser: DocumentParser) {}

  warn(code: OwnCode, explanation: string): unknown {
    const { parser, printCounter } = this;
    if (this.isUnheard()) return;
    return report(
      parser.handlers.error,
      'warning',
      ownError(code, explanation, parser.locator, { printCounter }),
    );
  }

  *skippedEntity(name: string): Steps {
    if (name.startsWith('%')) this.unreadParameterEntity = name;
    const { result, isIgnored } = offerSkippedEntity(this.parser.handlers.content, name);
    if (isThenable(result)) yield result;
    if (!isIgnored || name.startsWith('%') || this.parser.isOver || !this.isNew(name)) return;
    const wait = this.parser.dispatcher.declarations?.externalEntities.has(name)
      ? this.warn(
          'EXTERNAL_ENTITY_HANDLING',
          `&${shorten(name)}; is an external entity, and is not read; for input that you trust, \`externalEntities\` reads it`,
        )
      : this.notExpanded(name);
    if (isThenable(wait)) yield wait;
  }

  /** XML has a parser ignore what follows an unread parameter entity, which might have overridden it. */
  ignoredDeclaration(): unknown {
    const { handlers, locator, hasReachedSuppliedDtd } = this.parser;
    if (!hasReachedSuppliedDtd || this.hasIgnoredDeclaration) return;
    this.hasIgnoredDeclaration = true;
    const name = this.unreadParameterEntity;
    const explanation =
      'the attribute and entity declarations of `dtd` are ignored from here on, because ' +
      `${name ? `${shorten(name)};` : 'a parameter entity'} before them is not declared or not read`;
    return report(
      handlers.error,
      'error',
      ownError('EXTERNAL_ENTITY_HANDLING', explanation, locator),
    );
  }

  droppedEntity(name: string, isKept: boolean): unknown {
    const { parser } = this;
    const fate = isKept ? 'kept as written in' : 'left out of';
    const explanation = `${fate} an attribute value, because &${shorten(name)}; is not declared; ${DECLARE_IT}`;
    if (parser.settings.validation) {
      return report(
        parser.handlers.error,
        'error',
        ownError('UNDEFINED_ENTITY', explanation, parser.locator),
      );
    }
    if (!isKept) return this.warn('UNDEFINED_ENTITY', explanation);
    return this.isNew(name) ? this.notExpanded(name) : undefined;
  }

  /** For the Repair record that is being dispatched. */
  repair(value: number, field: number): unknown {
    const { parser } = this;
    const { engine, locator, handlers } = parser;
    if (value === CUT_DOCUMENT) handlers.prolog?.cutShort?.();
    if (!this.hasRepaired && (value & 0xff) === OUTSIDE_ROOT) {
      const [before, after] = locator.getContext(16);
      const format = before.length === 0 && explainFormat(after, 'binary');
      if (format) return parser.failAtOnce(ownError('INVALID_TOKEN', format, locator));
    }
    this.hasRepaired = true;
    if (this.isUnheard()) return;

    const { words, source } = engine;
    const given = engine.fieldAt(field) as string;
    const subject =
      (words[field] as Tag) === Tag.Text ? given : Buffer.from(given).toString('latin1');
    const facts = { value, subject, source, offset: words[field - Word.FirstField + Word.From] };
    const systemId = locator.getSystemId();
    const warning = new RepairWarning(
      facts,
      locator,
      systemId && withoutPassword(systemId),
      this.printCounter,
    );
    return report(handlers.error, 'warning', warning);
  }

  /** Before any of the input has been parsed. */
  wrongEncoding({ code, explanation, lead = '', readAs }: DecodingFailure): unknown {
    const { locator, handlers } = this.parser;
    const lines = lead.split(/\r\n?|\n/);
    const place = {
      getLineNumber: () => lines.length,
      getColumnNumber: () => lines[lines.length - 1].length,
      getByteIndex: () => locator.getByteIndex() + lead.length,
      getPublicId: () => locator.getPublicId(),
      getSystemId: () => locator.getSystemId(),
    };
    const details = {
      code,
      explanation: `${explanation}; it is read as ${readAs}`,
      printCounter: this.printCounter,
    };
    return report(
      handlers.error,
      'warning',
      new SAXParseException(EXPAT_TEXTS[code], null, place, details),
    );
  }

  private notExpanded(name: string): unknown {
    const fate = this.parser.settings.keepsReferences ? 'is not expanded' : 'is left out';
    return this.warn(
      'UNDEFINED_ENTITY',
      `&${shorten(name)}; is not declared, and ${fate}; ${DECLARE_IT}`,
    );
  }

  private isNew(name: string): boolean {
    const key = detach(shorten(name, 256));
    if (this.names.has(key)) return false;
    if (this.names.size < MAX_REMEMBERED_NAMES) this.names.add(key);
    return true;
  }

  /** The default handler has printed its last line. */
  private isUnheard(): boolean {
    if (this.printCounter.printed <= MAX_PRINTED_WARNINGS) return false;
    const { warning } = this.parser.handlers.error;
    return warning === undefined || warning === ErrorHandler.prototype.warning;
  }
}

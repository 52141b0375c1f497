// Reports all that one document has had repaired or left out.
import type { DecodingFailure } from '../input/detect-encoding';
import { EXPAT_CODES, EXPAT_TEXTS } from '../sax/error-codes';
import { SAXParseException, type Explanation, type PrintCounter } from '../sax/exceptions';
import type { ParseContext } from '../front-end/front-end';
import { ErrorHandler, MAX_PRINTED_WARNINGS, report, type Handlers } from '../sax/handlers';
import { detach } from '../v8/strings';
import { FixedLocator } from '../sax/locator';
import { shorten } from '../messages/printable';
import type { Wait } from '../sax/waiting';
import { explainFormat } from './formats';
import { HINTS, withHints } from './hints';
import { describeLiteralControl, errorAt, type ErrorLocator, type OwnCode } from './parse-errors';
import { RepairWarning, type RepairFacts } from './repair-warning';
import { REPAIRS, WORDINGS } from './repairs';

/** Beyond so many entity names, each reference gets its warning, so that memory stays flat. */
const MAX_REMEMBERED_NAMES = 10_000;
const CUT_DOCUMENT =
  WORDINGS.indexOf(REPAIRS.CutElements) | (EXPAT_CODES.indexOf('NO_ELEMENTS') << 8);
const REPAIR_KINDS = Object.keys(REPAIRS);
const OUTSIDE_ROOT = WORDINGS.indexOf(REPAIRS.OutsideRoot);

interface WarningContext extends Pick<ParseContext, 'fail' | 'suppliedDtd'> {
  readonly locator: ErrorLocator;
  readonly handlers: Handlers;
  readonly settings: { validation: boolean; keepsReferences: boolean };
}

export class Warnings {
  private readonly printCounter: PrintCounter = { printed: 0 };
  private readonly reportedEntities = new Set<string>();
  private hasRepaired = false;
  /** The latest parameter entity that was not read, with its "%". */
  private unreadParameterEntity: string | null = null;
  private hasIgnoredDeclaration = false;

  constructor(private readonly parse: WarningContext) {}

  skippedEntity(name: string, isUnhandled: boolean, isExternal: boolean): Wait {
    if (name.startsWith('%')) return void (this.unreadParameterEntity = name);
    if (!isUnhandled || !this.isFirstReference(name)) return;
    if (!isExternal) return this.notExpanded(name);
    const cause = `&${shorten(name)}; is an external entity, and is not read`;
    return this.warn('EXTERNAL_ENTITY_HANDLING', withHints(cause, [HINTS.externalEntities]));
  }

  /** XML has a parser ignore what follows an unread parameter entity, which might have overridden it. */
  ignoredDeclaration(): Wait {
    if (this.parse.suppliedDtd !== 'reached' || this.hasIgnoredDeclaration) return;
    this.hasIgnoredDeclaration = true;
    const name = this.unreadParameterEntity;
    return this.error(
      'EXTERNAL_ENTITY_HANDLING',
      ({ dtd }) =>
        `the attribute and entity declarations of ${dtd} are ignored from here on, because ` +
        `${name ? `${shorten(name)};` : 'a parameter entity'} before them is not declared or not read`,
    );
  }

  droppedEntity(name: string, isKept: boolean): Wait {
    const fate = isKept ? 'kept as written in' : 'left out of';
    const cause = `${fate} an attribute value, because &${shorten(name)}; is not declared`;
    const explanation = withHints(cause, [HINTS.entitiesOrDtd]);
    if (this.parse.settings.validation) return this.error('UNDEFINED_ENTITY', explanation);
    if (!isKept) return this.warn('UNDEFINED_ENTITY', explanation);
    if (this.isFirstReference(name)) return this.notExpanded(name);
  }

  literalControl(codePoint: number): Wait {
    return this.warn('INVALID_TOKEN', `${describeLiteralControl(codePoint)}; it is kept`);
  }

  repair(facts: RepairFacts): Wait {
    const { locator, handlers } = this.parse;
    handlers.notices?.repaired?.(REPAIR_KINDS[facts.value & 0xff]);
    if (facts.value === CUT_DOCUMENT) handlers.notices?.cutShort?.();
    if (!this.hasRepaired && (facts.value & 0xff) === OUTSIDE_ROOT) {
      // Binary input would pass for a great deal of text outside the root.
      const [before, after] = locator.getContext(16);
      const format = before.length === 0 && explainFormat(after, 'binary');
      if (format) return this.parse.fail(errorAt(locator, 'INVALID_TOKEN', format));
    }
    this.hasRepaired = true;
    if (this.isUnheard()) return;
    return report(handlers.error, 'warning', new RepairWarning(facts, locator, this.printCounter));
  }

  /** The engine has not parsed the declaration yet, so the place is worked out from its text. */
  wrongEncoding({ code, explanation, lead = '', readAs }: DecodingFailure): Wait {
    const { locator, handlers } = this.parse;
    const lines = lead.split(/\r\n?|\n/);
    const byteIndex = locator.getByteIndex() + lead.length;
    const position = { line: lines.length, column: lines[lines.length - 1].length, byteIndex };
    const place = new FixedLocator(position, locator.getSystemId(), locator.getPublicId());
    const { printCounter } = this;
    const details = { code, explanation: `${explanation}; it is read as ${readAs}`, printCounter };
    return report(
      handlers.error,
      'warning',
      new SAXParseException(EXPAT_TEXTS[code], null, place, details),
    );
  }

  private warn(code: OwnCode, explanation: Explanation): Wait {
    if (this.isUnheard()) return;
    const { parse, printCounter } = this;
    return report(
      parse.handlers.error,
      'warning',
      errorAt(parse.locator, code, explanation, { printCounter }),
    );
  }

  private error(code: OwnCode, explanation: Explanation): Wait {
    return report(
      this.parse.handlers.error,
      'error',
      errorAt(this.parse.locator, code, explanation),
    );
  }

  private notExpanded(name: string): Wait {
    const fate = this.parse.settings.keepsReferences ? 'is not expanded' : 'is left out';
    const cause = `&${shorten(name)}; is not declared, and ${fate}`;
    return this.warn('UNDEFINED_ENTITY', withHints(cause, [HINTS.entitiesOrDtd]));
  }

  private isFirstReference(name: string): boolean {
    const key = detach(shorten(name, 256));
    if (this.reportedEntities.has(key)) return false;
    if (this.reportedEntities.size < MAX_REMEMBERED_NAMES) this.reportedEntities.add(key);
    return true;
  }

  /** Whether the warning would go to the default handler, and that has printed its last line. */
  private isUnheard(): boolean {
    if (this.printCounter.printed <= MAX_PRINTED_WARNINGS) return false;
    const { warning } = this.parse.handlers.error;
    return warning === undefined || warning === ErrorHandler.prototype.warning;
  }
}

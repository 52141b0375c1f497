// Validates the output of an edit as it is written, for the option `validateResult`.
import { ExpatParser } from '../reader/reader';
import type { SAXParseException } from '../sax/exceptions';
import { InputSource, type Chunk } from '../sax/input-source';
import type { Wait } from '../sax/waiting';
import { Refusal } from '../writing/refusal';
import type { Target } from './splicer';
import type { EditOptions } from './types';

function refuseResult({ reason, code, path, violation, line }: SAXParseException): never {
  const why = `the result would not be valid in its line ${line}: ${reason}`;
  throw new Refusal(why, path, { code, path, violation });
}

export class ResultChecker {
  private readonly reader: ExpatParser;

  /** The result has the source's system id, since it names the same DTD. */
  constructor(
    { prefixes, ...options }: EditOptions,
    private readonly systemId: () => string | null,
  ) {
    delete options.validateResult;
    this.reader = new ExpatParser({
      ...options,
      dtdHandler: null,
      lexicalHandler: null,
      declarationHandler: null,
      errorHandler: { warning() {}, error: refuseResult, fatalError: refuseResult },
    });
    this.reader.settings.meet({ prefixes });
  }

  /** Returns a target that checks each piece before this one gets it. */
  before({ takes, sink }: Target): Target {
    const write = (chunk: Chunk): Wait => {
      this.reader.prepareParser(new InputSource(this.systemId()));
      this.reader.feed(chunk);
      return sink.write(chunk as never);
    };
    return { takes, sink: { write } } as Target;
  }

  finish(): void {
    this.reader.close();
  }
}

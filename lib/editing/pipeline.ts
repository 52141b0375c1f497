// Runs an Editor on a document in memory, or from a source to a sink.
import { toChunk } from '../input/chunk-reader';
import { renamerFor } from '../matching/renamer';
import { openSink } from '../output/open-sink';
import type { Output, Sink } from '../output/sink';
import { ANY_VALUE, ofType } from '../messages/option-checks';
import { OPTION_CHECKS, settingsFrom } from '../reader/options';
import { ExpatParser } from '../reader/reader';
import { runAsync, waitFor, type Task } from '../reader/steps';
import { throwingAtFatalErrors } from '../sax/handlers';
import type { AsyncSource, Chunk } from '../sax/input-source';
import type { Wait } from '../sax/waiting';
import { Editor } from './editor';
import { ResultChecker } from './result-checker';
import type { Target } from './splicer';
import type { EditOptions, Rules } from './types';

const CHECKS = { prefixes: ANY_VALUE, validateResult: ofType('boolean'), ...OPTION_CHECKS };

function prepare(
  rules: Rules,
  given: EditOptions | null | undefined,
  target: Target,
): [ExpatParser, Pick<Editor, 'finish'>] {
  const options = given ?? {};
  const settings = settingsFrom(options, CHECKS);
  if (options.validateResult && !options.schema && !options.validation) {
    throw new TypeError('the option "validateResult" needs "schema" or "validation"');
  }
  if (options.contentHandler) throw new TypeError('an edit is its own content handler');
  const checker = options.validateResult
    ? new ResultChecker(options, () => reader.getSystemId())
    : null;
  const editor = new Editor(
    rules,
    renamerFor(options.prefixes),
    options,
    checker?.before(target) ?? target,
  );
  const reader: ExpatParser = ExpatParser.with(editor, settings.meet(editor));
  if (options.errorHandler) reader.setErrorHandler(throwingAtFatalErrors(options.errorHandler));
  const finish = (): Wait => {
    const wait = editor.finish();
    checker?.finish();
    return wait;
  };
  return [reader, { finish }];
}

export function editString(
  xml: Chunk | ArrayBuffer,
  rules: Rules,
  options?: EditOptions | null,
): string | Buffer {
  const chunk = toChunk(xml);
  let text = '';
  const buffers: Buffer[] = [];
  const target: Target =
    typeof chunk === 'string'
      ? { takes: 'strings', sink: { write: (more: string) => void (text += more) } }
      : { takes: 'bytes', sink: { write: (more: Buffer) => void buffers.push(more) } };
  const [reader, editor] = prepare(rules, options, target);
  reader.parseWhole(chunk);
  void editor.finish();
  return typeof chunk === 'string' ? text : Buffer.concat(buffers);
}

/** The command's `check` may still refuse the result, once all rules have run. */
export async function edit(
  source: AsyncSource,
  out: Output,
  rules: Rules,
  options?: EditOptions | null,
  check?: () => void,
): Promise<void> {
  const target = openSink(out);
  const [reader, editor] = prepare(rules, options, target);
  target.sink.watch();
  try {
    await reader.parseAsync(source);
    check?.();
    await runAsync(finish(editor, target.sink), reader.settings.signal);
  } catch (error) {
    target.sink.abandon();
    throw error;
  }
}

/** The last waits are steps like those of the parse, so that a signal ends them too. */
function* finish(editor: Pick<Editor, 'finish'>, sink: Pick<Sink, 'commit'>): Task {
  yield* waitFor(editor.finish());
  yield* waitFor(sink.commit(true));
}

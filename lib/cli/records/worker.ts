// A thread of `records --jobs`. It turns each range that it is sent into lines.
import { parentPort, workerData, type MessagePort } from 'node:worker_threads';
import { recordsSync } from '../../objects/read-objects';
import type { BadRecord } from '../../records/types';
import { describeError } from '../diagnostics';
import { optionsFrom } from '../flags';
import { schemaSource } from '../input-file';
import { objectOptionsFrom } from '../object-flags';
import { PieceReader } from './held-bytes';
import { Lines } from './lines';
import type { RangeResult, RangeTask, WorkerSetup } from './pool';
import defer * as schemas from '../../schema/compiled-schema';

const { flags, paths, systemId, badFile, isForTerminal } = workerData as WorkerSetup;
const port = parentPort as MessagePort;

async function serve(): Promise<void> {
  const files = flags.schema && (await Promise.all(flags.schema.map(schemaSource)));
  const schema = files && schemas.compile(files, { errorHandler: { warning() {} } });
  const options = objectOptionsFrom(flags, { ...optionsFrom(flags), schema });

  port.on('message', ({ pieces, from, to }: RangeTask) => {
    const counts = { rows: 0, bad: 0, formulas: 0 };
    const result: RangeResult = {
      rows: [],
      bad: '',
      messages: [],
      counts,
      hasFailed: false,
      isFatal: false,
    };
    const lines = new Lines(flags, counts, isForTerminal);
    const warning = (problem: unknown): void =>
      void result.messages.push(describeError(problem, systemId));
    const error = (problem: unknown): void => ((result.hasFailed = true), warning(problem));
    const onBadRecord = flags.bad
      ? (bad: BadRecord) => void (result.bad += lines.bad(bad, badFile))
      : null;
    const source = new PieceReader(pieces).asSource(systemId);
    let text = '';
    const encode = (): void => {
      // Only a buffer of its own can be transferred, and a short one would be a part of Node's pool.
      result.rows.push(new Uint8Array(Buffer.from(text)));
      text = '';
    };
    try {
      const own = {
        from,
        to,
        onBadRecord,
        details: flags.details,
        errorHandler: { warning, error },
      };
      for (const record of recordsSync(source, paths, { ...options, ...own })) {
        if ((text += lines.row(record)).length > 1 << 16) encode();
      }
    } catch (failure) {
      result.isFatal = true;
      error(failure);
    }
    encode();
    port.postMessage(
      result,
      result.rows.map(({ buffer }) => buffer as ArrayBuffer),
    );
  });
}

void serve();

import { Decoder } from '../input/decoder';
import type { Origin } from '../input/open';
import type { SourceLog } from '../front-end/source-log';
import type { Settings } from './settings';
import type { Xml11Input } from './xml11';
import defer * as sourceLog from '../front-end/source-log';
import defer * as xml11Module from './xml11';

/** The document, or an external entity that is being read. */
export interface OpenEntity {
  origin: Origin;
  decoder: Decoder;
  xml11: Xml11Input | null;
  /** This is null unless a front end or the option `xml11` needs it. */
  source: SourceLog | null;
  /** How many entities are open around it. */
  depth: number;
}

export function openEntity(
  origin: Origin,
  encoding: string | null,
  settings: Settings,
  depth: number,
): OpenEntity {
  const xml11 = settings.xml11 ? new xml11Module.Xml11Input(settings) : null;
  const source = xml11 || settings.needsSource ? new sourceLog.SourceLog() : null;
  return { origin, decoder: new Decoder(encoding, settings), xml11, source, depth };
}

// A reader's features and options, and what follows from them.
import type { OwnCodec } from '../input/decoder';
import { DEFAULT_TIMEOUT, type Decompress, type Progress } from '../input/open';
import * as names from '../sax/features';
import type { FrontEnd, Needs } from '../front-end/front-end';
import type { Handlers } from '../sax/handlers';
import type { AsyncSource } from '../sax/input-source';
import { DEFAULT_LIMITS, NATIVE_LIMITS, type Limits } from '../sax/limits';

const FEATURES = {
  [names.featureNamespaces]: 'namespaces',
  [names.featureNamespacePrefixes]: 'namespacePrefixes',
  [names.featureStringInterning]: 'stringInterning',
  [names.featureValidation]: 'validation',
  [names.featureExternalGes]: 'generalEntities',
  [names.featureExternalPes]: 'parameterEntities',
} as const;

type Feature = (typeof FEATURES)[keyof typeof FEATURES];

export function featureNamed(name: string): Feature | undefined {
  return Object.hasOwn(FEATURES, name) ? FEATURES[name as keyof typeof FEATURES] : undefined;
}

/** Mirrors Switch in native/document/settings.h. */
const enum Switch {
  Namespaces = 1 << 0,
  GeneralEntities = 1 << 1,
  ParameterEntities = 1 << 2,
  AlwaysParameterEntities = 1 << 3,
  SuppliedDtd = 1 << 4,
  Fragment = 1 << 5,
  Recover = 1 << 6,
  MultipleDocuments = 1 << 7,
  Xml11 = 1 << 8,
  KeepReferences = 1 << 9,
  SuppliedDtdEntities = 1 << 10,
  NoFastLane = 1 << 11,
  KeepTextPieces = 1 << 12,
  TrackExpansion = 1 << 13,
  AnyVersion = 1 << 14,
}

/**
 * Settings with the default limits are shared, so that an engine sees by identity that nothing has
 * changed.
 */
const PACKED_DEFAULTS = new Map<number, Float64Array>();
const PACKED_PLAIN = pack(0, DEFAULT_LIMITS);

export class Settings {
  namespaces = false;
  namespacePrefixes = false;
  stringInterning = false;
  validation = false;
  /** These two are null until they are set, and follow the other features till then. */
  generalEntities: boolean | null = null;
  parameterEntities: boolean | null = null;

  encoding: string | null = null;
  systemId: string | null = null;
  fragment = false;
  recover = false;
  multipleDocuments = false;
  xml11 = false;
  fastLane = true;
  /** The option `entities`, packed for the engine. */
  entities = '';
  limits: Limits = DEFAULT_LIMITS;
  timeout = DEFAULT_TIMEOUT;
  signal: AbortSignal | null = null;
  ownCodec: OwnCodec | null = null;
  takesAnyVersion = false;
  passesBadBytes = false;
  decompress: Decompress = false;
  onProgress: ((progress: Progress) => void) | null = null;
  dtd: AsyncSource | null = null;
  schemaValidation: FrontEnd | null = null;
  /** The handlers that the options give. */
  handlers: Partial<Handlers> | null = null;
  /** Whether the program has said `namespaces: false`, and not just left them off. */
  refusesNamespaces = false;

  // These are set by `meet`.
  keepsReferences = false;
  keepsTextPieces = false;
  needsSource = false;
  tracksExpansion = false;
  selection = '';
  prefixes: Needs['prefixes'] = undefined;

  private packed: Float64Array | null = null;

  meet(needs: Needs): this {
    if (needs.needsNamespaces && this.refusesNamespaces) {
      throw new TypeError(
        'a path with {uri} in it needs namespaces, and so does the option "prefixes"',
      );
    }
    this.namespaces ||= needs.needsNamespaces === true;
    this.keepsTextPieces ||= needs.keepsTextPieces === true;
    this.needsSource ||= needs.needsSource === true;
    this.keepsReferences ||= needs.keepsReferences === true;
    this.tracksExpansion ||= needs.tracksExpansion === true;
    this.prefixes = needs.prefixes;
    return this;
  }

  isOn(feature: Feature): boolean {
    if (feature === 'generalEntities') return this.readsGeneralEntities;
    return feature === 'parameterEntities' ? this.readsParameterEntities : this[feature];
  }

  private get readsGeneralEntities(): boolean {
    return this.generalEntities ?? this.needsDocumentsDtd;
  }

  private get readsParameterEntities(): boolean {
    return this.parameterEntities ?? (this.generalEntities === true || this.needsDocumentsDtd);
  }

  private get needsDocumentsDtd(): boolean {
    return this.validation && this.dtd === null;
  }

  /** The numbers of native/document/settings.h. */
  pack(): Float64Array {
    const switches = this.switches();
    if (this.limits !== DEFAULT_LIMITS) {
      return this.packed?.[0] === switches
        ? this.packed
        : (this.packed = pack(switches, this.limits));
    }
    if (switches === 0) return PACKED_PLAIN;
    let packed = PACKED_DEFAULTS.get(switches);
    if (!packed) PACKED_DEFAULTS.set(switches, (packed = pack(switches, DEFAULT_LIMITS)));
    return packed;
  }

  private switches(): number {
    // Like Python, we trust standalone="yes", unless the DTD itself was asked for.
    const asksForDtd = this.validation || this.parameterEntities;
    return (
      (this.namespaces ? Switch.Namespaces : 0) |
      (this.readsGeneralEntities ? Switch.GeneralEntities : 0) |
      (this.readsParameterEntities ? Switch.ParameterEntities : 0) |
      (asksForDtd ? Switch.AlwaysParameterEntities : 0) |
      (this.dtd !== null ? Switch.SuppliedDtd : 0) |
      (this.dtd !== null && this.generalEntities !== false ? Switch.SuppliedDtdEntities : 0) |
      (this.fragment ? Switch.Fragment : 0) |
      (this.recover ? Switch.Recover : 0) |
      (this.multipleDocuments ? Switch.MultipleDocuments : 0) |
      (this.fastLane ? 0 : Switch.NoFastLane) |
      (this.keepsTextPieces ? Switch.KeepTextPieces : 0) |
      (this.tracksExpansion ? Switch.TrackExpansion : 0) |
      (this.takesAnyVersion ? Switch.AnyVersion : 0) |
      (this.xml11 ? Switch.Xml11 : 0) |
      (this.keepsReferences ? Switch.KeepReferences : 0)
    );
  }
}

function pack(switches: number, limits: Limits): Float64Array {
  const packed = new Float64Array(1 + NATIVE_LIMITS.length);
  packed[0] = switches;
  NATIVE_LIMITS.forEach((name, i) => (packed[i + 1] = limits[name]));
  return packed;
}

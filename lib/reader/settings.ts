// A reader's features and options, and what follows from them.
import type { OwnCodec } from '../input/decoder';
import { DEFAULT_TIMEOUT } from '../input/open';
import * as names from '../sax/features';
import { DEFAULT_LIMITS, NATIVE_LIMITS } from './limits';
import type { Limits } from './limits';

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

/** As in native/document/settings.h. */
const enum ParameterEntities {
  Skip,
  ReadUnlessStandalone,
  Read,
}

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
  /** Packed for the addon. */
  entities = '';
  limits: Limits = DEFAULT_LIMITS;
  timeout = DEFAULT_TIMEOUT;
  signal: AbortSignal | null = null;
  ownCodec: OwnCodec | null = null;

  isOn(feature: Feature): boolean {
    if (feature === 'generalEntities') return this.generalEntities ?? this.validation;
    if (feature !== 'parameterEntities') return this[feature];
    return this.parameterEntities ?? (this.generalEntities === true || this.validation);
  }

  /** The numbers of native/document/settings.h. Default settings always give the same array. */
  pack(): Float64Array {
    const general = this.isOn('generalEntities');
    const parameter = this.isOn('parameterEntities');
    if (!general && !parameter && this.limits === DEFAULT_LIMITS) return PACKED_DEFAULTS;
    if (!parameter) return pack(general, ParameterEntities.Skip, this.limits);
    // Like Python, we trust standalone="yes", unless the DTD itself was asked for.
    const isAskedFor = this.validation || this.parameterEntities;
    const when = isAskedFor ? ParameterEntities.Read : ParameterEntities.ReadUnlessStandalone;
    return pack(general, when, this.limits);
  }
}

function pack(general: boolean, parameter: ParameterEntities, limits: Limits): Float64Array {
  return Float64Array.of(Number(general), parameter, ...NATIVE_LIMITS.map((name) => limits[name]));
}

const PACKED_DEFAULTS = pack(false, ParameterEntities.Skip, DEFAULT_LIMITS);

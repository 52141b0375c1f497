// The names are those of saxes' own declarations, so that imports of types keep working.

export interface SaxesOptions {
  xmlns?: boolean;
  additionalNamespaces?: Record<string, string>;
  resolvePrefix?: ResolvePrefix;
  fragment?: boolean;
  position?: boolean;
  fileName?: string;
  /** Only "1.0" is supported. */
  defaultXMLVersion?: '1.0' | '1.1';
  forceXMLVersion?: boolean;
}

export type ResolvePrefix = (prefix: string) => string | undefined;

export interface XMLDecl {
  version?: string;
  encoding?: string;
  standalone?: string;
}

export interface SaxesAttributePlain {
  name: string;
  value: string;
}

export interface SaxesAttributeNS extends SaxesAttributePlain {
  prefix: string;
  local: string;
  uri: string;
}

export type SaxesAttributeNSIncomplete = Omit<SaxesAttributeNS, 'uri'>;
export type SaxesAttribute = SaxesAttributePlain | SaxesAttributeNS;

export interface SaxesTagPlain {
  name: string;
  attributes: Record<string, string>;
  isSelfClosing: boolean;
}

export interface SaxesTagNS extends Omit<SaxesAttributeNS, 'value'> {
  attributes: Record<string, SaxesAttributeNS>;
  /** What this tag declares. */
  ns: Record<string, string>;
  isSelfClosing: boolean;
}

export interface SaxesTag extends Partial<Omit<SaxesTagNS, 'attributes'>> {
  name: string;
  attributes: SaxesTagPlain['attributes'] | SaxesTagNS['attributes'];
  isSelfClosing: boolean;
}

export type SaxesStartTagPlain = Omit<SaxesTagPlain, 'isSelfClosing'>;
export type SaxesStartTagNS = Pick<SaxesTagNS, 'name' | 'attributes' | 'ns'>;
export type SaxesStartTag = Pick<SaxesTag, 'name' | 'attributes' | 'ns'>;

type ByXmlns<O, With, Without, Either> = 'xmlns' extends keyof O
  ? O['xmlns'] extends true
    ? With
    : O['xmlns'] extends false | undefined
      ? Without
      : Either
  : Without;

export type TagForOptions<O> = ByXmlns<O, SaxesTagNS, SaxesTagPlain, SaxesTag>;
export type StartTagForOptions<O> = ByXmlns<O, SaxesStartTagNS, SaxesStartTagPlain, SaxesStartTag>;
export type AttributeEventForOptions<O> = ByXmlns<
  O,
  SaxesAttributeNSIncomplete,
  SaxesAttributePlain,
  SaxesAttribute
>;

/** The listener of each event. */
export interface SaxesHandlers<O> {
  xmldecl: (declaration: XMLDecl) => void;
  text: (text: string) => void;
  processinginstruction: (instruction: { target: string; body: string }) => void;
  doctype: (text: string) => void;
  comment: (text: string) => void;
  opentagstart: (tag: StartTagForOptions<O>) => void;
  attribute: (attribute: AttributeEventForOptions<O>) => void;
  opentag: (tag: TagForOptions<O>) => void;
  closetag: (tag: TagForOptions<O>) => void;
  cdata: (text: string) => void;
  error: (error: Error) => void;
  end: () => void;
  ready: () => void;
}

export type EventName = keyof SaxesHandlers<object>;
export type EventNameToHandler<O, Name extends EventName> = SaxesHandlers<O>[Name];

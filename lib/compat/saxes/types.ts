// The names are those of saxes' own declarations, so that imports of types keep working.

export interface CommonOptions {
  fragment?: boolean;
  position?: boolean;
  fileName?: string;
}

export interface NSOptions {
  xmlns?: boolean;
  additionalNamespaces?: Record<string, string>;
  resolvePrefix?: ResolvePrefix;
}

export interface NSOptionsWithNamespaces extends NSOptions {
  xmlns: true;
}

export interface NSOptionsWithoutNamespaces extends NSOptions {
  xmlns?: false;
  additionalNamespaces?: undefined;
  resolvePrefix?: undefined;
}

export interface XMLVersionOptions {
  defaultXMLVersion?: '1.0' | '1.1';
  forceXMLVersion?: boolean;
}

export interface ForcedXMLVersion extends Required<XMLVersionOptions> {
  forceXMLVersion: true;
}

export interface NoForcedXMLVersion extends XMLVersionOptions {
  forceXMLVersion?: false;
}

export interface SaxesOptions extends CommonOptions, NSOptions, XMLVersionOptions {}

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

/** It has no `uri` yet, but saxes declares one. */
export type SaxesAttributeNSIncomplete = SaxesAttributeNS;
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

type ByXmlns<O, With, Without, Either> = O extends { xmlns: true }
  ? With
  : O extends { xmlns?: false | undefined }
    ? Without
    : Either;

export type TagForOptions<O> = ByXmlns<O, SaxesTagNS, SaxesTagPlain, SaxesTag>;
export type StartTagForOptions<O> = ByXmlns<O, SaxesStartTagNS, SaxesStartTagPlain, SaxesStartTag>;
export type AttributeEventForOptions<O> = ByXmlns<
  O,
  SaxesAttributeNSIncomplete,
  SaxesAttributePlain,
  SaxesAttribute
>;

export type XMLDeclHandler = (declaration: XMLDecl) => void;
export type TextHandler = (text: string) => void;
export type PIHandler = (instruction: { target: string; body: string }) => void;
export type DoctypeHandler = TextHandler;
export type CommentHandler = TextHandler;
export type CDataHandler = TextHandler;
export type OpenTagStartHandler<O> = (tag: StartTagForOptions<O>) => void;
export type AttributeHandler<O> = (attribute: AttributeEventForOptions<O>) => void;
export type OpenTagHandler<O> = (tag: TagForOptions<O>) => void;
export type CloseTagHandler<O> = OpenTagHandler<O>;
export type ErrorHandler = (error: Error) => void;
export type EndHandler = () => void;
export type ReadyHandler = EndHandler;

/** The listener of each event. */
export interface SaxesHandlers<O> {
  xmldecl: XMLDeclHandler;
  text: TextHandler;
  processinginstruction: PIHandler;
  doctype: DoctypeHandler;
  comment: CommentHandler;
  opentagstart: OpenTagStartHandler<O>;
  attribute: AttributeHandler<O>;
  opentag: OpenTagHandler<O>;
  closetag: CloseTagHandler<O>;
  cdata: CDataHandler;
  error: ErrorHandler;
  end: EndHandler;
  ready: ReadyHandler;
}

export type EventName = keyof SaxesHandlers<object>;
export type EventNameToHandler<O, Name extends EventName> = SaxesHandlers<O>[Name];

/** @internal */
export type Listeners = Partial<SaxesHandlers<SaxesOptions>>;

/** @internal What a document needs of its parser. */
export interface Host {
  readonly opt: SaxesOptions;
  readonly ENTITIES: Record<string, string>;
  readonly xmlDecl: XMLDecl;
}

// A project that compiles against @types/sax compiles against these.
import type { Duplex, Readable } from 'node:stream';

export interface SAXOptions {
  trim?: boolean | undefined;
  normalize?: boolean | undefined;
  lowercase?: boolean | undefined;
  lowercasetags?: boolean | undefined;
  xmlns?: boolean | undefined;
  noscript?: boolean | undefined;
  position?: boolean | undefined;
  strictEntities?: boolean | undefined;
  unparsedEntities?: boolean | undefined;
  unquotedAttributeValues?: boolean | undefined;
  maxTagDepth?: number | undefined;
  maxEntityCount?: number | undefined;
  maxEntityDepth?: number | undefined;
  keepCase?: boolean | undefined;
  locations?: boolean | undefined;
  multipleDocuments?: boolean | undefined;
  maxBufferLength?: number | undefined;
}

/** Each number counts what comes before the place. */
export interface SAXLocation {
  position: number;
  line: number;
  column: number;
}

export interface AttributeLocations {
  start?: SAXLocation;
  valueStart?: SAXLocation;
}

export interface Attribute extends AttributeLocations {
  name: string;
  value: string;
}

export interface Namespace {
  prefix: string;
  uri: string;
}

export interface ProcessingInstruction {
  name: string;
  body: string;
}

export interface QualifiedName {
  name: string;
  prefix: string;
  local: string;
  uri: string;
}

export interface QualifiedAttribute extends QualifiedName, AttributeLocations {
  value: string;
}

export interface BaseTag {
  name: string;
  isSelfClosing: boolean;
  isImplicitlyClosed?: boolean;
  start?: SAXLocation;
}

export interface Tag extends BaseTag {
  attributes: Record<string, string>;
}

export interface QualifiedTag extends QualifiedName, BaseTag {
  ns: Record<string, string>;
  attributes: Record<string, QualifiedAttribute>;
}

/** Methods, so that a listener may name the one kind of tag that it gets. */
export interface SAXListeners {
  ontext(text: string): void;
  onprocessinginstruction(node: ProcessingInstruction): void;
  onsgmldeclaration(text: string): void;
  ondoctype(text: string): void;
  oncomment(text: string): void;
  onopentagstart(tag: Tag | QualifiedTag): void;
  onattribute(attribute: Attribute): void;
  onopentag(tag: Tag | QualifiedTag): void;
  onclosetag(name: string): void;
  onopencdata(): void;
  oncdata(text: string): void;
  onclosecdata(): void;
  onerror(error: Error): void;
  onend(): void;
  onready(): void;
  onscript(text: string): void;
  onopennamespace(binding: Namespace): void;
  onclosenamespace(binding: Namespace): void;
}

export type Chunk = string | Uint8Array;
export type SAXEventName = keyof SAXListeners extends `on${infer Name}` ? Name : never;
export type IterableEventName = Exclude<SAXEventName, 'error' | 'end' | 'ready'>;
export type XmlnsOf<Options> = Options extends { xmlns: true } ? true : false;

/** The argument of each event, with the option `xmlns` or without. */
export type SAXEvents<Xmlns extends boolean = false> = {
  [Name in SAXEventName]: Name extends 'opentag' | 'opentagstart'
    ? Xmlns extends true
      ? QualifiedTag
      : Tag
    : [Name, Xmlns] extends ['attribute', true]
      ? QualifiedAttribute
      : Parameters<SAXListeners[`on${Name}`]>[0];
};

export type SAXEvent<
  Xmlns extends boolean = false,
  Name extends IterableEventName = IterableEventName,
> = {
  [Type in Name]: { type: Type; data: SAXEvents<Xmlns>[Type] };
}[Name];

export interface EventsOptions<
  Name extends IterableEventName = IterableEventName,
> extends SAXOptions {
  strict?: boolean;
  events?: readonly Name[];
}

/** sax's parser. docs/migrating.md lists how it differs. */
export interface SAXParser extends SAXListeners {
  strict: boolean;
  opt: SAXOptions;
  noscript: boolean;
  ENTITIES: Record<string, string>;
  /** Null unless there is one. It is thrown by the next write, unless `resume` clears it. */
  get error(): Error;
  set error(error: Error | null);
  closed: boolean;
  sawRoot: boolean;
  closedRoot: boolean;
  /** Null outside a tag. */
  tag: Tag;
  tagName: string;
  tags: (Tag | QualifiedTag)[];
  ns?: Record<string, string>;
  entityCount: number;
  line: number;
  column: number;
  position: number;
  startTagPosition: number;
  readonly tokenStart?: SAXLocation | null;

  write(chunk: string | object | null): this;
  close(): this;
  end(): this;
  resume(): this;
  flush(): void;
}

type Listener<This, Args extends unknown[]> = { listen(this: This, ...args: Args): void }['listen'];

/** sax's stream. Like sax's, it is an old-style Stream that is declared as a Duplex. */
export interface SAXStream extends Duplex, Omit<SAXListeners, 'onerror' | 'onend'> {
  _parser: SAXParser;
  readonly parser?: SAXParser;
  onerror?: ((error: Error) => void) | null;
  onend?: (() => void) | null;
  on<Name extends SAXEventName>(
    event: Name,
    listener: Listener<this, Parameters<SAXListeners[`on${Name}`]>>,
  ): this;
  on(event: 'pipe' | 'unpipe', listener: Listener<this, [source: Readable]>): this;
  on(
    event: string | symbol,
    listener: Listener<this, Parameters<Parameters<Duplex['on']>[1]>>,
  ): this;
}

/** @internal What a document needs of its parser. */
export interface Host extends Partial<SAXListeners> {
  readonly strict: boolean;
  /** `isVersion2` is set by the entries that only sax 2 has. */
  readonly opt: SAXOptions & { isVersion2?: boolean };
  readonly noscript: boolean;
  readonly ENTITIES: Record<string, string>;
  readonly ns?: Record<string, string>;
  readonly encoding: string | null;
  error: Error | null;
}

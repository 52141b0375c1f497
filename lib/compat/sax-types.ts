export interface SAXOptions {
  trim?: boolean;
  normalize?: boolean;
  lowercase?: boolean;
  lowercasetags?: boolean;
  xmlns?: boolean;
  noscript?: boolean;
  position?: boolean;
  strictEntities?: boolean;
  unparsedEntities?: boolean;
  maxTagDepth?: number;
  unquotedAttributeValues?: false;
}

export interface QualifiedName {
  name: string;
  prefix: string;
  local: string;
  uri: string;
}

export interface QualifiedAttribute extends QualifiedName {
  value: string;
}

export interface BaseTag {
  name: string;
  isSelfClosing: boolean;
}

export interface Tag extends BaseTag {
  attributes: Record<string, string>;
}

export interface QualifiedTag extends QualifiedName, BaseTag {
  ns: Record<string, string>;
  attributes: Record<string, QualifiedAttribute>;
}

/** The arguments of each event. */
export interface SAXEvents {
  text: [text: string];
  processinginstruction: [node: { name: string; body: string }];
  sgmldeclaration: [text: string];
  doctype: [text: string];
  comment: [text: string];
  opentagstart: [tag: Tag | QualifiedTag];
  attribute: [attribute: { name: string; value: string }];
  opentag: [tag: Tag | QualifiedTag];
  closetag: [name: string];
  opencdata: [];
  cdata: [text: string];
  closecdata: [];
  error: [error: Error];
  end: [];
  ready: [];
  script: [text: string];
  opennamespace: [binding: { prefix: string; uri: string }];
  closenamespace: [binding: { prefix: string; uri: string }];
}

/** Written as a method, so that a listener may name the one kind of tag that it gets. */
export type Listener<Name extends keyof SAXEvents> = {
  listen(...args: SAXEvents[Name]): unknown;
}['listen'];

export type SAXListeners = { [Name in keyof SAXEvents as `on${Name}`]?: Listener<Name> | null };

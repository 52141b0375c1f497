// The state of one document, and the events that its tokens make.
import { dictionary } from '../../v8/objects';
import { DEFAULT_LIMITS } from '../../sax/limits';
import { LimitChecker } from '../common/limit-checker';
import { ON_CLOSE_TAG, ON_OPEN_TAG, ON_TEXT, type FrequentListeners } from './frequent-listeners';
import { Namespaces } from './namespaces';
import { Reader } from './reader';
import type {
  Host,
  Listeners,
  SaxesAttributeNS,
  SaxesAttributePlain,
  SaxesTag,
  SaxesTagNS,
} from './types';

export class DocumentState {
  readonly reader: Reader;
  readonly checker = new LimitChecker(DEFAULT_LIMITS);
  readonly namespaces: Namespaces | null;
  readonly isFragment: boolean;
  readonly tags: SaxesTag[] = [];
  tag: SaxesTag | null = null;
  sawRoot: boolean;
  sawDoctype = false;
  mayDeclare: boolean;
  /** The fields that may come next in an XML declaration. */
  expectedFields = ['version'];

  private closedRoot = false;
  /** Text on each side of the root is an error only once. */
  private strayedBefore = false;
  private strayedAfter = false;
  /** The attributes that the tag gets at its end. */
  private waiting: SaxesAttributePlain[] = [];

  constructor(
    readonly parser: Host & FrequentListeners,
    readonly listeners: Listeners,
    readonly fail: (message: string) => void,
  ) {
    const { opt } = parser;
    this.reader = new Reader(fail);
    this.reader.setVersion(opt.defaultXMLVersion ?? '1.0');
    this.namespaces = opt.xmlns ? new Namespaces(this.reader, opt) : null;
    this.sawRoot = this.isFragment = Boolean(opt.fragment);
    this.mayDeclare = !this.isFragment;
  }

  addText(text: string): void {
    const { reader } = this;
    if (this.listeners.text) reader.text = reader.text === '' ? text : reader.text + text;
  }

  endText(): void {
    const { text } = this.reader;
    if (text === '') return;
    this.reader.text = '';
    this.parser[ON_TEXT]?.(text);
  }

  /** Reports text or a CDATA section that stands outside the root. */
  checkPlace(): void {
    const side = !this.sawRoot ? 'strayedBefore' : this.closedRoot ? 'strayedAfter' : null;
    if (side === null || this[side] || this.isFragment) return;
    this.fail('text data outside of root node.');
    this[side] = true;
  }

  beginTag(name: string): void {
    this.checker.checkDepth(this.tags.length + 1);
    const { namespaces, listeners } = this;
    const attributes = dictionary<string>();
    let tag: SaxesTag;
    if (namespaces) tag = { name, attributes, ns: namespaces.begin() } as SaxesTag;
    else if (listeners.opentagstart) tag = { name, attributes } as SaxesTag;
    // Adding the property later would be slow.
    else tag = { name, attributes, isSelfClosing: false };
    this.tag = tag;
    listeners.opentagstart?.call(this.parser, tag);
    this.sawRoot = true;
    if (this.closedRoot && !this.isFragment) this.fail('documents may contain only one root.');
  }

  addAttribute(name: string, value: string, mayRepeat: boolean): void {
    const { namespaces, listeners } = this;
    if (!mayRepeat && namespaces === null && !listeners.attribute) {
      (this.tag as SaxesTag).attributes[name] = value;
      return;
    }
    const attribute = namespaces ? namespaces.attribute(name, value) : { name, value };
    this.waiting.push(attribute);
    listeners.attribute?.call(this.parser, attribute);
    namespaces?.declare(attribute as SaxesAttributeNS);
  }

  openTag(isSelfClosing: boolean): void {
    const { namespaces, parser, waiting, tags } = this;
    const tag = this.tag as SaxesTag;
    if (waiting.length > 0) this.waiting = [];
    if (namespaces) namespaces.qualify(tag as SaxesTagNS, waiting as SaxesAttributeNS[]);
    else if (waiting.length > 0) this.setAttributes(tag, waiting);
    tag.isSelfClosing = isSelfClosing;
    parser[ON_OPEN_TAG]?.(tag);
    if (isSelfClosing) {
      parser[ON_CLOSE_TAG]?.(tag);
      if (tags.length === 0) this.closedRoot = true;
    } else {
      tags.push(tag);
      namespaces?.enter(tag as SaxesTagNS);
    }
  }

  /** Closes the open elements until one has the name. */
  closeTag(name: string): void {
    const { tags } = this;
    for (let tag: SaxesTag | undefined; name !== '' && (tag = tags.pop());) {
      this.namespaces?.leave(tag as SaxesTagNS);
      this.parser[ON_CLOSE_TAG]?.(tag);
      if (tag.name === name) {
        if (tags.length === 0) this.closedRoot = true;
        return;
      }
      this.fail('unexpected close tag.');
    }
    this.fail(name === '' ? 'weird empty close tag.' : `unmatched closing tag: ${name}.`);
    this.addText(`</${name}>`);
  }

  private setAttributes({ attributes }: SaxesTag, list: SaxesAttributePlain[]): void {
    for (const { name, value } of list) {
      if (name in attributes) this.fail(`duplicate attribute: ${name}.`);
      attributes[name] = value;
    }
  }
}

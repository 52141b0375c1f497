// Links front ends to each other, and the last of them to the program's handlers.
import type { AttributesImpl, AttributesNSImpl } from '../sax/attributes';
import type { Chain, ElementHandler, FrontEnd, ParseContext } from '../front-end/front-end';
import type { TagAttributes, TextRun } from '../front-end/front-end';
import { passSkippedEntity, type Handlers } from '../sax/handlers';
import { NameKind, type Name } from '../xml/name';
import type { Wait } from '../sax/waiting';

export function chainOf(
  frontEnds: readonly FrontEnd[],
  handlers: Handlers,
  parse: ParseContext,
): Chain {
  let chain: Chain = new Link(handlers, {}, new SaxCalls(handlers));
  for (let i = frontEnds.length; i-- > 0;) {
    const own = frontEnds[i].join(chain, parse);
    chain = new Link(chain, own, own.elements ?? chain.elements);
  }
  return chain;
}

/** A handler that the front end does not have is looked up for each event, because a program may change it. */
class Link implements Chain {
  constructor(
    private readonly next: Handlers,
    private readonly own: Partial<Handlers>,
    readonly elements: ElementHandler,
  ) {}

  get content(): Handlers['content'] {
    return this.own.content ?? this.next.content;
  }

  get dtd(): Handlers['dtd'] {
    return this.own.dtd ?? this.next.dtd;
  }

  get error(): Handlers['error'] {
    return this.own.error ?? this.next.error;
  }

  get resolver(): Handlers['resolver'] {
    return this.next.resolver;
  }

  get lexical(): Handlers['lexical'] {
    return this.own.lexical ?? this.next.lexical;
  }

  get declaration(): Handlers['declaration'] {
    return this.own.declaration ?? this.next.declaration;
  }

  get notices(): Handlers['notices'] {
    return this.own.notices ?? this.next.notices;
  }
}

/** Turns the events at the end of a chain into those of SAX. */
class SaxCalls implements ElementHandler {
  private readonly open: Name[] = [];

  constructor(private readonly handlers: Handlers) {}

  start(name: Name, attributes: TagAttributes): Wait {
    const { content } = this.handlers;
    this.open.push(name);
    return name.kind === NameKind.Plain
      ? content.startElement?.(name.qname, attributes.toSax(name) as AttributesImpl)
      : content.startElementNS?.(
          name.qualified.name,
          name.qname,
          attributes.toSax(name) as AttributesNSImpl,
        );
  }

  text(run: TextRun): Wait {
    const { content } = this.handlers;
    return run.isIgnorable
      ? content.ignorableWhitespace?.(run.value)
      : content.characters?.(run.value);
  }

  end(): Wait {
    const { content } = this.handlers;
    const name = this.open.pop() as Name;
    return name.kind === NameKind.Plain
      ? content.endElement?.(name.qname)
      : content.endElementNS?.(name.qualified.name, name.qname);
  }

  skippedEntity(name: string): Wait {
    return passSkippedEntity(this.handlers.content, name);
  }
}

// Adds comments, CDATA sections and instructions to a tree, for the option `lexical`.
import type { Handlers, LexicalHandler } from '../sax/handlers';
import { detach } from '../v8/strings';
import type { Wait } from '../sax/waiting';

/** A tree that is being built. The text of a CDATA section comes to it as a run like any other. */
export interface Leaves {
  endRun(): void;
  takeRun(): string;
  addLeaf(name: string, text: string): void;
}

interface Records {
  isInRecord(): boolean;
  /** Counts a node with so many characters against the record's limit. */
  grow(length: number): Wait;
}

/** The program's own lexical handler still gets its events. */
export class LexicalNodes implements LexicalHandler {
  private isInDtd = false;

  constructor(
    private readonly builder: Leaves,
    private readonly next: Handlers['lexical'],
    private readonly records: Records,
  ) {}

  startDTD(...ids: Parameters<LexicalHandler['startDTD']>): Wait {
    this.isInDtd = true;
    return this.next?.startDTD?.(...ids);
  }

  endDTD(): Wait {
    this.isInDtd = false;
    return this.next?.endDTD?.();
  }

  comment(text: string): Wait {
    return this.add('#comment', text) ?? this.next?.comment?.(text);
  }

  startCDATA(): Wait {
    if (this.records.isInRecord()) this.builder.endRun();
    return this.next?.startCDATA?.();
  }

  endCDATA(): Wait {
    const text = this.records.isInRecord() ? this.builder.takeRun() : '';
    return this.add('#cdata', text) ?? this.next?.endCDATA?.();
  }

  /** The content handler that has this one's event. */
  get content(): Handlers['content'] {
    return { processingInstruction: (target, data) => this.add(`?${target}`, data) };
  }

  private add(name: string, text: string): Wait {
    if (this.isInDtd || !this.records.isInRecord()) return;
    this.builder.addLeaf(name, detach(text));
    return this.records.grow(text.length);
  }
}

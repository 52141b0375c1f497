// Maps the rare events of a batch, those of the prolog, onto the handlers.
import { Event, type Field } from '../engine/batch';
import type { AttributeTypes } from '../sax/attributes';
import type { Handlers } from '../sax/handlers';
import type { Wait } from '../sax/waiting';

export class Declarations {
  /**
   * The declared types of each element's attributes. Without any it is null, which spares the
   * lookup.
   */
  private types: Map<string, Map<string, string>> | null = null;
  /** Caches `types` by the index of the element's name, which is quicker to look up. */
  private readonly typesByIndex: (AttributeTypes | null | undefined)[] = [];
  /** The general ones that are parsed. */
  readonly externalEntities = new Set<string>();
  /** Whether the events come from the option `dtd`, in a document that has no DOCTYPE. */
  isInImpliedDtd = false;
  hasDtd = false;

  constructor(private readonly handlers: Handlers) {}

  typesOf(index: number, element: string): AttributeTypes | null {
    if (!this.types) return null;
    const known = this.typesByIndex[index];
    return known === undefined
      ? (this.typesByIndex[index] = this.types.get(element) ?? null)
      : known;
  }

  dispatch(kind: Event, value: number, fields: Field[]): Wait {
    const { notices, lexical, declaration, dtd } = this.handlers;
    const name = fields[0] as string;
    switch (kind) {
      case Event.XmlDeclaration:
        return notices?.xmlDeclaration?.(fields[0], fields[1], value);
      case Event.StartDoctype:
        this.hasDtd = true;
        this.isInImpliedDtd = fields[0] === null;
        if (this.isInImpliedDtd) return notices?.startImpliedDTD?.();
        return lexical?.startDTD?.(name, fields[1], fields[2]);
      case Event.EndDoctype:
        if (!this.isInImpliedDtd) return lexical?.endDTD?.();
        this.isInImpliedDtd = false;
        return notices?.endImpliedDTD?.();
      case Event.ElementDecl:
        return declaration?.elementDecl?.(name, fields[1] as string);
      case Event.AttributeDecl:
        return this.attributeDecl(value !== 0, fields as [string, string, string, Field]);
      case Event.EntityDecl:
        return this.entityDecl(value ? `%${name}` : name, fields);
      case Event.NotationDecl:
        return dtd.notationDecl?.(name, fields[1], fields[2]);
      case Event.RedeclaredEntity:
        return notices?.redeclaredEntity?.(name);
      default:
        throw new Error(`unknown event ${kind}: the addon and its JavaScript do not match`);
    }
  }

  private attributeDecl(
    isRequired: boolean,
    [element, name, type, value]: [string, string, string, Field],
  ): Wait {
    this.types ??= new Map();
    let types = this.types.get(element);
    if (!types) this.types.set(element, (types = new Map<string, string>()));
    if (types.has(name)) return; // The first declaration is the one that holds.

    // As SAX2 has it, an enumeration counts as NMTOKEN.
    types.set(name, type.startsWith('(') ? 'NMTOKEN' : type.replace(/\(.*/, ''));
    const modes = value === null ? ['#IMPLIED', '#REQUIRED'] : [null, '#FIXED'];
    const spelled = type.replace(/^NOTATION\(/, 'NOTATION (');
    const mode = modes[Number(isRequired)];
    return this.handlers.declaration?.attributeDecl?.(element, name, spelled, mode, value);
  }

  private entityDecl(name: string, [, value, publicId, systemId, notation]: Field[]): Wait {
    const { declaration, dtd } = this.handlers;
    if (systemId === null) return declaration?.internalEntityDecl?.(name, value as string);
    if (notation !== null) return dtd.unparsedEntityDecl?.(name, publicId, systemId, notation);
    this.externalEntities.add(name);
    return declaration?.externalEntityDecl?.(name, publicId, systemId);
  }
}

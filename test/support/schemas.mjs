import { loadSchema, parseString } from 'expat-sax';

export const XS = 'http://www.w3.org/2001/XMLSchema';
export const XSI = 'http://www.w3.org/2001/XMLSchema-instance';

/** A schema document in which the elements of XML Schema are written without their prefix. */
export const xsd = (body, attributes = '') =>
  `<xs:schema xmlns:xs="${XS}" ${attributes}>${body.replace(/<(\/?)(?=[a-z]\w*[ />])/g, '<$1xs:')}</xs:schema>`;

export const schemaOf = (body, attributes) => loadSchema(Buffer.from(xsd(body, attributes)));

/** The schema of a root <r> with this inside its complex type, and more definitions. */
export const rootWith = (content, rest = '') =>
  `<element name="r"><complexType>${content}</complexType></element>${rest}`;

/** Returns the violations. The root gets the prefixes xsi and xs. */
export function violationsOf(schema, xml, options) {
  const errors = [];
  const declared = xml.replace(/<\w[\w:]*/, `$& xmlns:xsi="${XSI}" xmlns:xs="${XS}"`);
  parseString(
    declared,
    {},
    { schema, errorHandler: { error: (error) => errors.push(error) }, ...options },
  );
  return errors;
}

export const constraint = (kind, name, selector, field, more = '') =>
  `<${kind} name="${name}" ${more}><selector xpath="${selector}"/><field xpath="${field}"/></${kind}>`;

/** An <s> has these constraints, and holds any number of <s> and <i>. An <i> has the attributes id and ref. */
export const recursiveXsd = (constraints, idType = 'xs:token') =>
  xsd(`<element name="s"><complexType><choice minOccurs="0" maxOccurs="unbounded"><element ref="s"/>
    <element name="i"><complexType><attribute name="id" type="${idType}"/><attribute name="ref" type="xs:token"/></complexType></element>
  </choice></complexType>${constraints}</element>`);

export const recursiveSchema = (...args) => loadSchema(Buffer.from(recursiveXsd(...args)));

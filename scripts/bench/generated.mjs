// The documents of which no package has a real one.

/** @type {(count: number, make: (index: number) => string) => string} */
const times = (count, make) => Array.from({ length: count }, (_, i) => make(i)).join('');

const DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n';

/** About 1 KB. */
export function order(doctype = '') {
  const items = times(
    5,
    (i) =>
      `    <item line="${i + 1}" sku="SKU-${4713 + 13 * i}">\n` +
      `      <name>Nuts &amp; bolts, size ${i + 1}</name>\n` +
      `      <price currency="EUR">${i + 1}.50</price>\n    </item>\n`,
  );
  return (
    `${DECLARATION}${doctype}` +
    '<order xmlns="urn:example:orders" id="20481" created="2024-05-17T09:30:00Z">\n' +
    '  <customer id="C-3391" tier="standard">\n    <name>Example Trading</name>\n' +
    '    <address country="NL">Harbour Road 12</address>\n  </customer>\n' +
    `  <items>\n${items}  </items>\n` +
    '  <note>Leave at the side door if closed.</note>\n  <paid/>\n</order>\n'
  );
}

/** @param {number} count */
export const orders = (count) =>
  `<orders>\n${order().replace(DECLARATION, '').repeat(count)}</orders>\n`;

/** The schema of `order` and `orders`, with the types, facets and patterns that a real one has. */
export function orderSchema() {
  /** @type {(name: string, type: string, rest?: string) => string} */
  const attribute = (name, type, rest = 'use="required"') =>
    `<attribute name="${name}" type="${type}" ${rest}/>`;
  /** @type {(name: string, base: string, facets: string) => string} */
  const simple = (name, base, facets) =>
    `<simpleType name="${name}"><restriction base="${base}">${facets}</restriction></simpleType>`;
  /** @type {(name: string, children: string, attributes?: string, rest?: string) => string} */
  const parent = (name, children, attributes = '', rest = '') =>
    `<element name="${name}" ${rest}><complexType><sequence>${children}</sequence>${attributes}</complexType></element>`;
  /** @type {(name: string, base: string, attributes: string) => string} */
  const leaf = (name, base, attributes) =>
    `<element name="${name}"><complexType><simpleContent><extension base="${base}">${attributes}</extension></simpleContent></complexType></element>`;
  const name = '<element name="name" type="o:Text"/>';
  const item = parent(
    'item',
    name + leaf('price', 'o:Amount', attribute('currency', 'o:Code')),
    attribute('line', 'positiveInteger') + attribute('sku', 'o:Id'),
    'maxOccurs="unbounded"',
  );
  const customer = parent(
    'customer',
    name + leaf('address', 'o:Text', attribute('country', 'o:Code')),
    attribute('id', 'o:Id') + attribute('tier', 'o:Tier', ''),
  );
  const rest =
    '<element name="note" type="string" minOccurs="0"/><element name="paid" minOccurs="0"><complexType/></element>';
  return `<schema xmlns="http://www.w3.org/2001/XMLSchema" xmlns:o="urn:example:orders" targetNamespace="urn:example:orders" elementFormDefault="qualified">
    ${parent('orders', '<element ref="o:order" maxOccurs="unbounded"/>')}
    ${parent('order', customer + parent('items', item) + rest, attribute('id', 'int') + attribute('created', 'dateTime'))}
    ${simple('Text', 'string', '<minLength value="1"/><maxLength value="140"/>')}
    ${simple('Amount', 'decimal', '<minInclusive value="0"/><totalDigits value="18"/><fractionDigits value="5"/>')}
    ${simple('Code', 'string', '<pattern value="[A-Z]{2,3}"/>')}
    ${simple('Id', 'token', '<pattern value="[A-Z]+-[0-9]{1,10}"/>')}
    ${simple('Tier', 'token', '<enumeration value="standard"/><enumeration value="gold"/>')}
  </schema>`;
}

/** @param {number} count */
export const validOrders = (count) =>
  orders(count)
    .replaceAll(' xmlns="urn:example:orders"', '')
    .replace('<orders>', '<orders xmlns="urn:example:orders">');

export const stanza = () =>
  '<message to="harbour@example.org" id="m4711" type="chat"><body>Arriving at noon</body></message>';

export const soapAnswer = () =>
  `${DECLARATION}<soap:Envelope xmlns:soap="http://schemas.xmlsoap.org/soap/envelope/"` +
  ' xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xmlns:xsd="http://www.w3.org/2001/XMLSchema">' +
  '<soap:Header><t:Trace xmlns:t="urn:example:trace" soap:mustUnderstand="0">7f3a-20481</t:Trace></soap:Header>' +
  '<soap:Body><GetRatesResponse xmlns="urn:example:rates"><GetRatesResult>' +
  times(
    4,
    (i) =>
      `<Rate currency="C0${i}"><Buy xsi:type="xsd:decimal">1.0${i}42</Buy><Sell xsi:type="xsd:decimal">1.0${i}87</Sell></Rate>`,
  ) +
  '</GetRatesResult></GetRatesResponse></soap:Body></soap:Envelope>';

export function declaringRows() {
  const xmlns = 'xmlns="urn:example:rows" xmlns:m="http://example.org/schemas/metadata/2024"';
  const row = (/** @type {number} */ i) =>
    `<row ${xmlns} m:id="r${i}">\n  <name ${xmlns}>Row ${i}</name>\n  <m:size ${xmlns}>${i % 977}</m:size>\n</row>\n`;
  return `<rows>\n${times(8000, row)}</rows>\n`;
}

export const defaultedRows = () =>
  '<!DOCTYPE rows [\n<!ELEMENT rows (row*)>\n<!ELEMENT row (#PCDATA)>\n' +
  '<!ATTLIST row id ID #REQUIRED status CDATA "active" size CDATA #IMPLIED>\n]>\n' +
  `<rows>\n${times(40_000, (i) => `  <row id="r${i}" size="${i % 977}">Row number ${i}</row>\n`)}</rows>\n`;

/** Some 5 MB of base64, or one text if that is longer. @param {number} size of each text */
export function attachments(size) {
  const bytes = Buffer.from(Uint8Array.from({ length: size * 0.75 }, (_, i) => (i * i) % 251));
  const part = `<part type="application/pdf">${bytes.toString('base64')}</part>\n`;
  return `<parts>\n${part.repeat(Math.ceil(5e6 / size))}</parts>\n`;
}

// Calls every function and class of the package, and so loads each part that is loaded only when needed.
// A bundle that has lost one of those fails here.
const sax = require('expat-sax');
const { SaxesParser } = require('expat-sax/saxes');
const saxLayer = require('expat-sax/sax');
const nodeExpat = require('expat-sax/node-expat');

const FILE = 'sample.xml';
const XSD =
  '<schema xmlns="http://www.w3.org/2001/XMLSchema"><element name="a" type="token"/></schema>';
const quiet = { warning() {} };
const nowhere = { write() {} };

const CALLS = {
  parse: () => sax.parse(FILE, {}, { validation: true, errorHandler: { error() {} } }),
  parseString: () => sax.parseString('<?xml version="1.1"?><a/>', {}, { xml11: true }),
  parseAsync: () => sax.parseAsync(FILE, {}),
  parseObject: () => sax.parseObject('<a/>', { prefixes: {} }),
  parseObjectAsync: () => sax.parseObjectAsync(new Response('<a/>')),
  records: async () => (await sax.records(FILE, 'a', { details: true }).next()).value.toXML(),
  recordsSync: () => [...sax.recordsSync(FILE, 'a')],
  async ranges() {
    const gzipped = Buffer.from('H4sIAAAAAAAAA7NJtLNJ0rez0U+0AwBKt+qDCwAAAA==', 'base64'); // <a><b/></a>
    await sax.ranges(gzipped, 'b', { decompress: true, onProgress() {}, onBadRecord() {} }).next();
  },
  textOf: () => sax.textOf('a'),
  loadSchema: () => sax.stringify({ a: 'x' }, { schema: sax.loadSchema(Buffer.from(XSD)) }),
  stringify: () => sax.stringify({ a: '<b/>' }, { raw: ['a'] }),
  edit: () => sax.edit(FILE, nowhere, { a: (a) => a.append({ b: '' }) }),
  editString: () =>
    sax.editString(Buffer.from('\uFEFF<a/>', 'utf16le'), { a: (a) => (a.text = 'x') }),
  createWritable: () =>
    new Promise((done, fail) => sax.createWritable({}).on('error', fail).end('<a/>', done)),
  createParser: () => sax.createParser().parse(FILE),
  makeParser: () => sax.makeParser(['no-such-driver']),
  prepareInputSource: () => sax.prepareInputSource(FILE).getByteStream().close(),
  escape: () => sax.escape('<'),
  unescape: () => sax.unescape('&lt;'),
  quoteattr: () => sax.quoteattr('"'),
  XMLGenerator() {
    const generator = new sax.XMLGenerator(nowhere, { indent: 1, encoding: 'koi8-r' });
    generator.writeObject({ a: '' });
    if (!process.argv.includes('read-only')) sax.parse(FILE, new sax.XMLGenerator('copy.xml', {}));
  },
  SAXParseException: () => new sax.SAXParseException('no', null, sax.createParser()),
};

async function main() {
  for (const [name, member] of Object.entries(sax)) {
    if (typeof member !== 'function' || name.includes('_')) continue;
    if (CALLS[name]) await CALLS[name]();
    else if (/^[A-Z]/.test(name)) new member();
    else throw new Error(`this program does not call ${name}()`);
  }
  try {
    sax.parseObject('<');
  } catch (error) {
    if (error.name !== 'SAXParseException') throw error;
  }
  saxLayer.createStream(true).end('<a/>');
  new nodeExpat.Parser().parse('<a/>', true);

  const xml = Buffer.from(
    '<?xml version="1.0" encoding="koi8-r"?><a>\xf1&euro;&own;<b></a>',
    'latin1',
  );
  const dtd = Buffer.from('<!ENTITY own "!">');
  const { a } = sax.parseObject(xml, { dtd, entities: 'html', recover: true, errorHandler: quiet });
  const parser = new SaxesParser();
  parser.on('opentag', ({ name }) => console.log(sax.engine, a['#text'], name));
  parser.write('<layer/>').close();
}

main();

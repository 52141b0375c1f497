// Runs a program on real files, and prints its outputs: dependents.cjs PROGRAM [PEER]
// With PEER, whatever requires that package gets our layer instead.
const { createHash } = require('node:crypto');
const { once } = require('node:events');
const fs = require('node:fs');
const Module = require('node:module');
const path = require('node:path');
const { Readable } = require('node:stream');

const [program, peer] = process.argv.slice(2);
let isSwapped = false;
const resolveFilename = Module._resolveFilename;
Module._resolveFilename = function (request, ...rest) {
  if (request !== peer) return resolveFilename.call(this, request, ...rest);
  isSwapped = true;
  return path.join(__dirname, '..', '..', 'dist', `${peer}.js`);
};

function filesIn(directory, ending) {
  const full = path.join(__dirname, 'node_modules', directory);
  return fs
    .readdirSync(full)
    .filter((name) => name.endsWith(ending))
    .map((name) => path.join(full, name));
}

const read = (file) => fs.readFileSync(file, 'utf8');
const flags = filesIn('flag-icons/flags/4x3', '.svg');
const someFlags = flags.filter((_, i) => i % 6 === 0);
const data = [...filesIn('xml2json/test/fixtures', '.xml'), ...filesIn('sitemap/schema', '.xsd')];
const orError = (action) => (file) =>
  Promise.resolve(file)
    .then(action)
    .catch(() => 'refused');

const PROGRAMS = {
  xml2js: () =>
    [{}, { xmlns: true, trim: true, normalize: true }, { strict: false }].flatMap((options) =>
      [...flags, ...data].map(
        orError((file) => require('xml2js').parseStringPromise(read(file), options)),
      ),
    ),

  'xml-js': () => [...flags, ...data].map(orError((file) => require('xml-js').xml2js(read(file)))),

  svgo() {
    const withEntity =
      '<!DOCTYPE svg [<!ENTITY ns "http://www.w3.org/2000/svg">]><svg xmlns="&ns;"><text>a</text></svg>';
    return [...someFlags.map(read), withEntity].map((svg) => require('svgo').optimize(svg).data);
  },

  async sitemap() {
    const { parseSitemap, SitemapStream } = require('sitemap');
    const pages = require('flag-icons/country.json').map(({ code, name, capital }) => ({
      url: `/${code}?lang=en&page=1`,
      lastmod: '2024-05-17',
      img: [{ url: `/${code}.svg`, title: name, caption: capital }],
      links: [{ lang: 'fr', url: `/fr/${code}` }],
    }));
    return parseSitemap(
      Readable.from(pages).pipe(new SitemapStream({ hostname: 'https://example.org' })),
    );
  },

  async exceljs() {
    const workbook = new (require('exceljs').Workbook)();
    await workbook.xlsx.readFile(filesIn('convert-excel-to-json/tests', '.xlsx')[0]);
    return workbook.worksheets.map(({ model }) => model);
  },

  jsdom() {
    const { JSDOM } = require('jsdom');
    const { window } = new JSDOM();
    return [...someFlags, ...data].map(
      orError((file) => {
        const { document } = new JSDOM(read(file), { contentType: 'application/xml' }).window;
        document.documentElement.insertAdjacentHTML('beforeend', 'text<added xml:lang="en"/>');
        return new window.XMLSerializer().serializeToString(document);
      }),
    );
  },

  xml2json: () =>
    [...flags, ...data].map(
      orError((file) => require('xml2json').toJson(read(file), { reversible: true })),
    ),

  'xml-stream': () =>
    someFlags.map(async (file) => {
      const paths = [];
      const xml = new (require('xml-stream'))(fs.createReadStream(file, { highWaterMark: 500 }));
      xml.on('endElement: path', (item) => {
        paths.push(item);
        xml.pause();
        setImmediate(() => xml.resume());
      });
      await once(xml, 'end');
      return paths;
    }),
};

async function main() {
  const results = await Promise.all(await PROGRAMS[program]());
  const digest = (result) => createHash('sha1').update(JSON.stringify(result)).digest('hex');
  const outputs = results.map((result) => (result === 'refused' ? result : digest(result)));
  console.log(JSON.stringify({ isSwapped, outputs }));
}

main();

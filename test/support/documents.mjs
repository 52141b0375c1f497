// Generated documents. Names repeat often, because the fast lane takes only names that it knows.
// @ts-nocheck: the fuzzer, whose types are checked, takes its seeds from here.
import fc from 'fast-check';

/** Set the variable SEED to try other inputs. A failure prints the seed that it had. */
export const SEED = Number(process.env.SEED || 20240517);

const some = (pieces, maxLength = 6) =>
  fc.array(fc.constantFrom(...pieces), { maxLength }).map((list) => list.join(''));

const PLAIN = [
  'a',
  'word',
  ' ',
  '  ',
  'é',
  '€',
  '😀',
  'Привет',
  '>',
  '-x',
  '?',
  '0123456789abcdefghij',
];
const REFERENCES = [
  '&amp;',
  '&lt;',
  '&gt;',
  '&quot;',
  '&apos;',
  '&#65;',
  '&#x1F680;',
  '&#10;',
  '&#13;',
  '&#9;',
];
const NAMES = [
  'a',
  'b',
  'item',
  'Row',
  'p:a',
  'q:a',
  'p:b',
  'é',
  'a.b-c_1',
  'sixteen-bytes-16',
  'a-name-of-more-than-sixteen-bytes',
];

const DTD = `<!DOCTYPE root [
  <!ENTITY plain "some téxt"><!ENTITY empty ""><!ENTITY nested "[&plain;&#10;]">
  <!ENTITY markup "<b a='&plain;'>in</b>"><!-- note --><?in the DTD?>
  <!ATTLIST item kind CDATA "usual" a NMTOKENS #IMPLIED>
]>`;

/**
 * `dtd`: may have a DOCTYPE with entities and defaults.
 * `normalized`: may have line ends and attribute whitespace that a parser must normalise.
 */
export function documents({ dtd = true, normalized = true } = {}) {
  return fc.boolean().chain((wantsDtd) => {
    const hasDtd = dtd && wantsDtd;
    const breaks = ['\n', '\t', ...(normalized ? ['\r\n', '\r'] : [])];
    const entities = hasDtd ? ['&plain;', '&empty;', '&nested;'] : [];
    const space = fc.constantFrom(' ', ' ', '  ', ...breaks);
    const gap = fc.constantFrom('', '', '', ' ', '\n');
    const text = some([
      ...PLAIN,
      ...REFERENCES,
      ...entities,
      ...breaks,
      ']x',
      ']]x',
      '"',
      "'",
      ...(hasDtd ? ['&markup;'] : []),
    ]);
    const value = some(
      [...PLAIN, ...REFERENCES, ...entities, ']]>', ...(normalized ? breaks : [])],
      4,
    );
    const raw = some([...PLAIN.filter((piece) => piece !== '?'), ...breaks, '<', '&', ']x']);

    // p and q never share a URI, so that p:a and q:a are two attributes.
    const declarations = fc.constantFrom(
      '',
      '',
      '',
      '',
      ' xmlns="urn:d"',
      ' xmlns=""',
      ' xmlns:p="urn:p2"',
      " xmlns:q='urn:q2'",
    );
    const attributes = fc
      .uniqueArray(
        fc.tuple(
          fc.constantFrom(...NAMES, 'xml:lang'),
          space,
          gap,
          fc.constantFrom('"', "'"),
          value,
        ),
        {
          maxLength: 4,
          selector: ([name]) => name,
        },
      )
      .map((list) =>
        list
          .map(
            ([name, before, around, mark, content]) =>
              `${before}${name}${around}=${around}${mark}${content}${mark}`,
          )
          .join(''),
      );
    const comment = raw.map((content) => `<!--${content}-->`);
    const instruction = raw.map((content) => `<?target ${content}?>`);

    const { content } = fc.letrec((tie) => ({
      content: fc
        .array(
          fc.oneof(
            { maxDepth: 4, depthIdentifier: 'element' },
            { arbitrary: text, weight: 4 },
            { arbitrary: tie('element'), weight: 5 },
            comment,
            instruction,
            raw.map((inside) => `<![CDATA[${inside}]]>`),
          ),
          { maxLength: 6, size: 'max' },
        )
        .map((nodes) => nodes.join('')),
      element: fc
        .tuple(
          fc.constantFrom(...NAMES),
          declarations,
          attributes,
          gap,
          fc.option(tie('content'), { freq: 3 }),
        )
        .map(([name, xmlns, attrs, end, inside]) =>
          inside === null
            ? `<${name}${xmlns}${attrs}${end}/>`
            : `<${name}${xmlns}${attrs}${end}>${inside}</${name}${end}>`,
        ),
    }));

    const misc = fc
      .array(fc.oneof(comment, instruction, space), { maxLength: 2 })
      .map((list) => list.join(''));
    return fc
      .tuple(
        fc.constantFrom('', '<?xml version="1.0"?>', "<?xml version='1.0' encoding='UTF-8' ?>"),
        misc,
        content,
        misc,
      )
      .map(
        ([declaration, before, inside, after]) =>
          `${declaration}${before}${hasDtd ? DTD : ''}<root xmlns:p="urn:p" xmlns:q="urn:q">${inside}</root>${after}`,
      );
  });
}

const DAMAGE = [
  '',
  '<',
  '>',
  '&',
  '"',
  "'",
  '/',
  '=',
  ' ',
  ':',
  ']]>',
  '--',
  '\0',
  '\v',
  '\xFF',
  '\xC3',
  '&x;',
  '&#0;',
  ' a="1"',
  '</a>',
  'z:',
];

function damage(whole, [where, removed, inserted]) {
  const at = where % whole.length;
  return Buffer.concat([
    whole.subarray(0, at),
    Buffer.from(inserted, 'latin1'),
    whole.subarray(at + removed),
  ]);
}

/**
 * As bytes, and mostly broken: in one place, or in up to so many.
 * @returns {fc.Arbitrary<Buffer>}
 */
export function damagedDocuments(places = 1, options = {}) {
  const fault = [fc.nat(1 << 20), fc.nat(3), fc.constantFrom(...DAMAGE)];
  const once = fc
    .tuple(documents(options), ...fault)
    .map(([xml, ...how]) => damage(Buffer.from(xml), how));
  if (places === 1) return once;
  const more = fc.array(fc.tuple(...fault), { maxLength: places - 1 });
  return fc.tuple(once, more).map(([bytes, faults]) => faults.reduce(damage, bytes));
}

export const chunkSizes = fc.array(
  fc.oneof(fc.integer({ min: 1, max: 8 }), fc.integer({ min: 9, max: 200 })),
  {
    minLength: 1,
    maxLength: 8,
  },
);

/** Cuts a string or buffer into pieces of the given sizes, in rotation. */
export function cut(input, sizes) {
  const pieces = [];
  for (let at = 0, turn = 0; at < input.length; turn++)
    pieces.push(input.slice(at, (at += sizes[turn % sizes.length])));
  return pieces;
}

export function check(numRuns, ...arbitrariesAndPredicate) {
  fc.assert(fc.property(...arbitrariesAndPredicate), { seed: SEED, numRuns });
}

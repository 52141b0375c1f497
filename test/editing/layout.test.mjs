// An edit lays out its changes as a person would type them.
import { editString } from 'expat-sax';
import { describe, expect, test } from 'vitest';

describe.each([
  ['alone', {}],
  ['inside another rule', { '/*'() {} }],
])('a rule %s', (_, others) => {
  const after = { b: (b) => b.after({ n: '' }) };

  test.each([
    [
      'adds no whitespace where it is preserved',
      '<r xml:space="preserve">\n  <b/>\n</r>',
      after,
      '<r xml:space="preserve">\n  <b/><n/>\n</r>',
    ],
    [
      'adds no whitespace to mixed content',
      '<p>un\n<b>believ</b>able</p>',
      after,
      '<p>un\n<b>believ</b><n/>able</p>',
    ],
    [
      'adds none before text that follows',
      '<p>\n<b>believ</b>able</p>',
      after,
      '<p>\n<b>believ</b><n/>able</p>',
    ],
    [
      'writes the line ends of the file',
      '<r>\r\n<b/>\r\n</r>',
      { b: (b) => (b.text = 'x\ny') },
      '<r>\r\n<b>x\r\ny</b>\r\n</r>',
    ],
    [
      'leaves a comment on the line of its element',
      '<r>\n  <b/> <!-- about b -->\n</r>',
      after,
      '<r>\n  <b/> <!-- about b -->\n  <n/>\n</r>',
    ],
    [
      'keeps the line of the attribute after a removed one',
      '<r><b k="1"\n l="2" m="3"/></r>',
      { b: (b) => b.removeAttribute('l') },
      '<r><b k="1"\n m="3"/></r>',
    ],
    [
      "follows the neighbour's quotes and ending",
      "<r><b k='1' /></r>",
      { b: (b) => b.after({ b: { '@k': 2 } }) },
      "<r><b k='1' /><b k='2' /></r>",
    ],
    [
      'keeps a CDATA section',
      '<r><s><![CDATA[<b>]]></s></r>',
      { s: (s) => (s.text = '<i>') },
      '<r><s><![CDATA[<i>]]></s></r>',
    ],
    [
      'gives a comment a line of its own',
      '<r>\n  <b/>\n</r>',
      { b: (b) => b.before({ '#comment': ' why ' }) },
      '<r>\n  <!-- why -->\n  <b/>\n</r>',
    ],
  ])('%s', (_, xml, rules, result) => {
    expect(editString(xml, { ...rules, ...others })).toBe(result);
  });
});

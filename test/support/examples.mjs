/** The JavaScript and TypeScript examples of a page of the manual. */
export function examplesIn(page) {
  const blocks = page.replaceAll('\r\n', '\n').matchAll(/^```[jt]s\n(.*?)^```/gms);
  return Array.from(blocks, ([, code]) => code);
}

import { PEERS, ratioOf } from './ratios.mjs';

const WIDTH = 720;
const LABEL_WIDTH = 200;
const ROW_HEIGHT = 26;
const TOP = 44;

/**
 * A bar for each parser: its speed as a multiple of saxes'. The labels are our own names.
 * @param {import('./ratios.mjs').Report} report
 */
export function toSvg(report) {
  const bars = [...new Set(report.results.map(({ parser }) => parser))]
    .filter((parser) => PEERS.includes(parser) || /^expat-sax($|\/|, Web)/.test(parser))
    .map((parser) => ({ parser, ratio: ratioOf(report, parser, 'saxes').mean ?? 0 }))
    .filter(({ ratio }) => ratio > 0)
    .sort((a, b) => b.ratio - a.ratio);
  if (bars.length === 0) throw new Error('the chart needs saxes and a real document');

  const scale = (WIDTH - LABEL_WIDTH - 60) / bars[0].ratio;
  const rows = bars.map(({ parser, ratio }, index) => {
    const y = TOP + index * ROW_HEIGHT;
    const length = Math.round(ratio * scale);
    const fill = PEERS.includes(parser) ? '#8c959f' : '#0969da';
    return (
      `<text x="${LABEL_WIDTH - 8}" y="${y + 14}" text-anchor="end">${parser === 'sax' ? 'sax 1.8' : parser}</text>` +
      `<rect x="${LABEL_WIDTH}" y="${y}" width="${length}" height="19" fill="${fill}"/>` +
      `<text x="${LABEL_WIDTH + length + 6}" y="${y + 14}">${ratio.toFixed(2)}×</text>`
    );
  });
  const height = TOP + bars.length * ROW_HEIGHT + 10;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" font-family="sans-serif" font-size="13">`,
    '<rect width="100%" height="100%" fill="white"/>',
    '<text x="12" y="24" font-weight="bold">Speed as a multiple of saxes, geometric mean over real documents</text>',
    ...rows,
    '</svg>\n',
  ].join('\n');
}

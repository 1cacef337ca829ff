// How the CPU time of a first view and the peak memory grow when the input is ten times as large.
import sharp from 'sharp';
import { connect, loadPageWithResources } from './client.mjs';
import { buildPage, createFileHandler, repeatLines } from './content.mjs';
import { cpuMsOf, megabytesOf, waitUntilIdle } from './usage.mjs';

/** Ten, plus 20% for the noise of a single run. */
const MAX_RATIO = 12;
const PICTURE = await sharp({
  create: { width: 96, height: 96, channels: 3, background: 'grey', noise: { type: 'gaussian', mean: 128, sigma: 20 } },
})
  .jpeg({ quality: 95 })
  .toBuffer();

/**
 * Builds a site with the given numbers of paragraphs, style rules and images. Sites with different names share no
 * resource.
 */
function buildSite(name, { paragraphs = 20, styles = 20, images = 2 }) {
  const text = repeatLines(
    paragraphs,
    (n) => `<div class="c${n}">\n  <p>Part ${n} of <a href="/${name}/${n}">${name}</a></p>\n</div>`,
  );
  const sheet = repeatLines(
    styles,
    (n) => `.c${n} > a:hover, .${name}-${n} {\n  margin: ${n % 97}px;\n  color: #${100 + (n % 900)};\n}`,
  );
  const pictures = Array.from({ length: images }, (_, n) => [
    `/${name}-${n}.jpg`,
    Buffer.concat([PICTURE, Buffer.from(name + n)]),
  ]);
  const body = text + pictures.map(([path]) => `<img src="${path}">`).join('');
  const page = buildPage(`<link rel="stylesheet" href="/${name}.css">`, body);
  return { [`/${name}.html`]: page, [`/${name}.css`]: sheet, ...Object.fromEntries(pictures) };
}

function buildRules(count = 0) {
  const rule = (n) => (n % 2 ? { path: `/part-${n}/` } : { path: `/other-${n}/.*\\.js$`, matchType: 'Regex' });
  return Array.from({ length: count }, (_, n) => ({ ...rule(n), action: 'Exclude' }));
}

const BASE_CASES = [
  { what: 'paragraphs', count: 1500, title: 'a page of 100 kB' },
  { what: 'styles', count: 1500, title: 'a stylesheet of 100 kB' },
  { what: 'images', count: 30, title: '30 images' },
  { what: 'rules', count: 100, title: '100 rules, on a page with 30 images', others: { images: 30 } },
];

async function measureCost(sandbox, amounts) {
  const origin = await sandbox.origin(createFileHandler({ ...buildSite('warm', {}), ...buildSite('timed', amounts) }));
  const wax = await sandbox.wax(sandbox.home({ rewriteDeadlineMs: 120_000, rules: buildRules(amounts.rules) }));
  const connection = await connect(wax, origin, 'h2');
  const cpuMsAfter = async (path) => {
    await loadPageWithResources(connection, path);
    await waitUntilIdle(wax.pid);
    return cpuMsOf(wax.pid);
  };
  // Warm up first: one-time loading and startup costs would hide the growth.
  const before = await cpuMsAfter('/warm.html');
  const cost = { ms: (await cpuMsAfter('/timed.html')) - before, megabytes: megabytesOf(wax.pid, 'VmHWM') };
  await wax.kill();
  return cost;
}

export default async function* growth(sandbox) {
  const formatCost = ({ ms, megabytes }) => `${ms} ms, ${megabytes.toFixed(0)} MB`;
  for (const { what, count, title, others } of BASE_CASES) {
    const base = await measureCost(sandbox, { ...others, [what]: count });
    const large = await measureCost(sandbox, { ...others, [what]: 10 * count });
    yield {
      work: `Ten times ${title}: CPU and peak memory`,
      wax: formatCost(large),
      other: `the usual, ${formatCost(base)}`,
      ratio: Math.max(large.ms / base.ms, large.megabytes / base.megabytes),
      atMost: MAX_RATIO,
    };
  }
}

// Runs the example of every filter, as the reference prints it. In an example, `HASH` and `NAME` stand for generated
// names, `…` for any text, and `https://shop.example` for the site.
import sharp from 'sharp';
import { beforeAll, expect, test } from 'vitest';
import { FILTERS } from '../../../../proxy/optimize/index.ts';
import { links, urlsIn } from '../../../support/content.ts';
import { withImagesSeen } from '../../../support/filters.ts';
import { startOrigin } from '../../../support/origin.ts';
import { startWax } from '../../../support/wax.ts';
import { EXAMPLE_FILES, EXAMPLE_SETUPS, exampleSettings } from './example-site.ts';
import { pixelsIn } from './image-files.ts';

let wax;
beforeAll(async () => {
  wax = await startWax(await exampleSettings());
});

function patternOf(example) {
  const escaped = example.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  return new RegExp(`^${escaped.replace(/HASH|NAME/g, '[\\w.-]+').replace(/\n?…/g, '[^]*')}$`);
}

/** Sends the beacon of a browser that shows the first image 200 pixels wide, and the footer below the fold. */
async function sendBeacon(page) {
  const report = /data-report="([^"]+)"/.exec(page)?.[1];
  if (!report) return;
  const markOf = (tag) => new RegExp(`<${tag} data-wax-mark="(\\w+)"`).exec(page)?.[1];
  const isLargest = page.includes('loading="lazy"');
  const image = { natural: { width: 640, height: 480 }, drawnWidth: 200, canWait: !isLargest };
  const body = JSON.stringify({
    shape: /wax-shape:(\w+)/.exec(page)[1],
    window: { width: 1280, height: 800 },
    rootClasses: [],
    fold: markOf('footer'),
    largest: isLargest ? { mark: markOf('img') } : undefined,
    images: markOf('img') ? { [markOf('img')]: image } : {},
  });
  await wax.send(report, { method: 'POST', body, headers: { 'content-length': body.length } });
}

/** Each way to run an example returns what its `after` is held against. */
const RUNNERS = {
  async page({ before, after }, site, headers, { type }) {
    site.files['/'] = { body: before.replace('https://shop.example', site.url), type };
    await sendBeacon((await wax.visit(site.url, headers)).text);
    await wax.idle();
    const response = await wax.visit(site.url, headers);
    if (after.startsWith('103')) return `103 Early Hints\nLink: ${response.hints[0]?.link}`;
    const header = /^(Link|Content-Type): /.exec(after)?.[1];
    return header ? `${header}: ${response.headers[header.toLowerCase()]}` : response.text.replace(/&lt;|&#60;/g, '<');
  },

  async text({ before }, site, headers, { as, isUnnamed }) {
    const path = as === 'style' ? 'example.css' : 'example.js';
    const markup = as === 'style' ? links(path) : `<script src="${path}"></script>`;
    Object.assign(site.files, { '/': isUnnamed ? '' : markup, [`/${path}`]: before });
    const [url = `${site.url}/${path}`] = urlsIn((await wax.visit(site.url, headers)).text, site.url);
    return (await wax.send(url, { as, headers })).text;
  },

  async svg({ before }, site, headers) {
    site.files['/example.svg'] = before;
    return (await wax.send(`${site.url}/example.svg`, { as: 'image', headers })).text;
  },

  async favicon(_, site, headers) {
    site.files['/favicon.ico'] = { status: 404, body: '' };
    const reply = await wax.send(`${site.url}/favicon.ico`, { as: 'image', headers });
    return `GET /favicon.ico: ${reply.status}, ${reply.headers['content-type']}`;
  },

  async data({ before }, site, headers) {
    site.files['/data'] = { body: JSON.stringify(Array(200).fill('mug')), type: before.split(': ')[1] };
    const reply = await wax.send(`${site.url}/data`, { as: 'fetch', headers });
    return `Content-Type: ${reply.headers['content-type']}\nContent-Encoding: ${reply.headers['content-encoding']}`;
  },
};

/** The statements that an example may make about an image, and that hold for this one. */
async function describeImage({ wire, headers }, original, withoutFilter) {
  const type = headers['content-type'];
  if (type === 'image/bmp') return [type];
  const { width, height, pages = 1, exif, icc, isProgressive, chromaSubsampling } = await sharp(wire).metadata();
  const isComparable = original.headers['content-type'] !== 'image/bmp';
  return [
    type,
    `${width}x${height}`,
    chromaSubsampling,
    pages > 1 && 'animated',
    type === 'image/jpeg' && `${isProgressive ? 'progressive' : 'baseline'} JPEG`,
    `${exif ? 'with' : 'without'} EXIF`,
    `${icc ? 'with' : 'without'} a colour profile`,
    wire.length < original.wire.length && 'smaller',
    wire.length < withoutFilter.wire.length && 'smaller than without this filter',
    isComparable && (await pixelsIn(wire)).equals(await pixelsIn(original.wire)) && 'the same pixels',
  ];
}

function kindOf({ example, cssText, cssRules, scriptText, imageBytes }) {
  if (example.before.startsWith('<svg')) return { runner: 'svg' };
  if (example.before.startsWith('<')) return { runner: 'page' };
  if (imageBytes) return { runner: 'image' };
  return { runner: 'text', as: scriptText && !cssText && !cssRules ? 'script' : 'style' };
}

test.each(FILTERS.map((filter) => [filter.name, filter]))('%s does what its example shows', async (name, filter) => {
  const { example } = filter;
  const setup = { ...kindOf(filter), needs: [], ...EXAMPLE_SETUPS[name] };
  // The rule for the CDN would turn `map_domains` on at any level.
  const headersFor = (names) => ({
    ...setup.headers,
    PageSpeedFilters: [
      setup.level ?? 'passthrough',
      ...names,
      ...(names.includes('map_domains') ? [] : ['-map_domains']),
    ].join(','),
  });
  const [withFilter, withoutFilter] = [headersFor([name, ...setup.needs]), headersFor(setup.needs)];
  const newSite = async () => withImagesSeen(wax, await startOrigin({ ...EXAMPLE_FILES }));

  if (setup.runner === 'image') {
    const [[file, before], [, after]] = [example.before, example.after].map((text) => text.split(/: (.*)/));
    const url = `${(await newSite()).url}/${setup.folder ?? ''}${file}`;
    const [original, result, other] = await Promise.all(
      [{ 'x-wax': 'off' }, withFilter, withoutFilter].map((headers) => wax.send(url, { as: 'image', headers })),
    );
    expect(await describeImage(original, original, other)).toEqual(expect.arrayContaining(before.split(', ')));
    expect(await describeImage(result, original, other)).toEqual(expect.arrayContaining(after.split(', ')));
    expect(await describeImage(other, original, other)).not.toEqual(expect.arrayContaining(after.split(', ')));
    return;
  }

  const run = async (headers) => {
    const site = await newSite();
    const input = { ...example, before: setup.fill?.(example.before) ?? example.before };
    return (await RUNNERS[setup.runner](input, site, headers, setup)).replaceAll(site.url, '');
  };
  expect(await run(withFilter)).toMatch(patternOf(example.after));
  expect(await run(withoutFilter)).not.toMatch(patternOf(example.after));
});

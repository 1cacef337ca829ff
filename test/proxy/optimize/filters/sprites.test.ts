import fc from 'fast-check';
import sharp from 'sharp';
import { beforeAll, describe, expect, test } from 'vitest';
import { layOutSprite, SPRITE_MARGIN } from '../../../../proxy/optimize/codecs/sprites/layout.ts';
import { html, links, picture, urlsIn } from '../../../support/content.ts';
import { visitWithFilters } from '../../../support/filters.ts';
import { FAST_CHECK_OPTIONS } from '../../../support/random.ts';
import { startWax } from '../../../support/wax.ts';

const frames = await Promise.all([0, 90].map((tint) => picture(16, 16, tint).png().toBuffer()));
const IMAGES = {
  '/a.png': await picture(16, 16, 10).png().toBuffer(),
  '/b.gif': await picture(24, 20, 60).gif().toBuffer(),
  '/c.jpg': await picture(30, 30, 20).jpeg().toBuffer(),
  '/d.jpg': await picture(40, 30, 90).jpeg().toBuffer(),
  '/own/e.png': await picture(16, 16, 30).png().toBuffer(),
  '/own/f.png': await picture(16, 16, 40).png().toBuffer(),
  '/set/g.png': await picture(16, 16, 50).png().toBuffer(),
  '/set/h.jpg': await picture(64, 64, 70).jpeg().toBuffer(),
  '/alone.png': frames[0],
  '/wide.png': await picture(600, 4).png().toBuffer(),
  '/moving.gif': await sharp(frames, { join: { animated: true } })
    .gif()
    .toBuffer(),
};
const expression = (text) => `\${${text}}`;
const inserting = (path, content) => ({ path, transformations: [{ type: 'insert', content }] });
const SETTINGS = {
  rules: [
    inserting('share.js', `"<img src='${expression('1x1')}' style='${expression('imageset(Share,feed,\\")')}'>"`),
    inserting('no-set.js', expression('imageset(Shore,feed)')),
    inserting('no-image.js', expression('imageset(Share,gone)')),
    { path: '/own/', groupName: 'own', includeOriginalImageUrl: true },
    { path: 'alone.png', filters: ['-combine_images'] },
  ],
  imageSets: [
    {
      name: 'Share',
      images: [
        { path: '/set/g.png', name: 'mail' },
        { path: '/set/h.jpg', name: 'feed', size: '12x10' },
        { path: '/set/gone.png', name: 'gone' },
      ],
    },
  ],
};

const imgs = (...paths) => paths.map((path) => `<img src="${path}">`).join('');
const spritesIn = (text) => [...text.matchAll(/url\(\\?"?(\/wax\.axd[^"\\)]+)/g)].map(([, url]) => url);

let wax;
beforeAll(async () => {
  wax = await startWax(SETTINGS);
});

describe('combine_images', () => {
  const combined = (body, head = '') => visitWithFilters(wax, 'combine_images', { ...IMAGES, '/': html(head, body) });

  test('makes one sprite for each format and group, whatever the order', async () => {
    const paths = ['a.png', 'c.jpg', 'own/e.png', 'b.gif', 'd.jpg', 'own/f.png', 'a.png'];
    const page = await combined(imgs(...paths));
    const [graphics, photos, own] = spritesIn(page.text);
    expect(spritesIn(page.text)).toEqual([graphics, photos, own, graphics, photos, own, graphics]);
    const served = await Promise.all([graphics, photos, own].map((url) => page.fetch(url, 'image')));
    expect(served.map(({ headers }) => headers['content-type'])).toEqual(['image/png', 'image/jpeg', 'image/png']);
    expect(served[0].headers['cache-control']).toContain('immutable');
    expect(new Set([graphics, photos, own]).size).toBe(3);

    expect(page.text.match(/waxsrc="[^"]*"/g)).toEqual(['waxsrc="own/e.png"', 'waxsrc="own/f.png"']);
    expect(spritesIn((await combined(imgs('b.gif', 'a.png'))).text)).toEqual([graphics, graphics]);
    expect((await visitWithFilters(wax, 'combine_images', { ...IMAGES, '/': page.text })).text).toBe(page.text);
  });

  test("an image of a set gets the set's sprite and size on every page", async () => {
    const [one, other] = await Promise.all([combined(imgs('set/g.png')), combined(imgs('set/h.jpg', 'a.png'))]);
    expect(spritesIn(one.text)).toHaveLength(1);
    expect(spritesIn(other.text)).toEqual(spritesIn(one.text));
    expect(other.text).toMatch(/width=\S+12\S+height=\S+10/);
  });

  test.each([
    ['animated', '/moving.gif', imgs('moving.gif')],
    ['too large', '/wide.png', imgs('wide.png')],
    ['no other image', '/c.jpg', imgs('c.jpg')],
    ['may not be loaded', '/b.gif', '<img src="b.gif" loading="lazy">'],
    ['may replace it', '/b.gif', '<img src="b.gif" onmouseover="swap(this)">'],
    ['may not be loaded', '/b.gif', '<picture><img src="b.gif"></picture>'],
    ['clash', '/b.gif', '<img src="b.gif" style="object-fit:cover">'],
    ['policy', '/b.gif', imgs('b.gif'), `<meta http-equiv="Content-Security-Policy" content="style-src 'self'">`],
  ])('leaves an image alone: %s', async (reason, path, markup, head) => {
    const page = await combined(imgs('a.png') + markup, head);
    expect(page.text).toBe(html(head, imgs('a.png') + markup));
    expect(page.notes(path).join()).toContain(reason);
  });

  test('a rule takes an image out', async () => {
    expect((await combined(imgs('a.png', 'b.gif', 'alone.png'))).text).toContain(imgs('alone.png'));
  });

  test('after a restart a sprite keeps its layout, though one image has grown and another is gone', async () => {
    const first = await startWax();
    const headers = { 'cache-control': 'public, max-age=0', 'last-modified': new Date(0).toUTCString() };
    const [grown, gone] = [IMAGES['/a.png'], IMAGES['/b.gif']].map((body) => ({ body, headers }));
    const page = await visitWithFilters(first, 'combine_images', {
      '/': imgs('a.png', 'b.gif'),
      '/a.png': grown,
      '/b.gif': gone,
    });
    const [url] = spritesIn(page.text);
    const { width, height } = await sharp((await page.fetch(url, 'image')).body).metadata();
    await first.close();

    grown.body = await picture(90, 90).png().toBuffer();
    gone.status = 404;
    const again = await (await startWax({}, { home: first.home })).send(page.site.url + url, { as: 'image' });
    expect(await sharp(again.body).metadata()).toMatchObject({ width, height });
    expect(again.headers['cache-control']).toMatch(/^private/);
  });
});

describe('in a transformation', () => {
  async function transformed(path) {
    const page = await visitWithFilters(wax, 'rewrite_css', { ...IMAGES, '/': html(), [path]: 'own;' });
    const headers = { referer: `${page.site.url}/` };
    const { text } = await page.fetch(path, 'script', headers);
    return { ...page, script: text };
  }

  test("the expressions give a transparent pixel and the set's sprite, without the filter", async () => {
    const { script, fetch } = await transformed('/share.js');
    expect(script).toMatch(/ style='width:12px;height:10px;background-image:url\(\\"\/wax[^"]+\\"\),none;/);
    const pixel = await fetch(/src='([^']+)/.exec(script)[1], 'image');
    expect([...(await sharp(pixel.body).raw().toBuffer())]).toEqual([0, 0, 0, 0]);

    const page = await visitWithFilters(wax, 'combine_images', { ...IMAGES, '/': imgs('set/g.png') });
    const [own, shared] = [
      await fetch(spritesIn(script)[0], 'image'),
      await page.fetch(spritesIn(page.text)[0], 'image'),
    ];
    expect(own.headers['content-type']).toBe('image/png');
    expect(own.body).toEqual(shared.body);
  });

  test.each([
    ['/no-set.js', /no image set named "Shore".*Share/],
    ['/no-image.js', /gone.png is not in its sprite: the origin answered 404/],
  ])('%s stays as it is, with the reason', async (path, reason) => {
    const { script, notes } = await transformed(path);
    expect(script).toBe('own;');
    expect(notes(path).join()).toMatch(reason);
  });
});

describe('sprite_images', () => {
  const A = '.a{width:16px;height:16px;background:#fff url(a.png) no-repeat}';
  const b = (more = '') => `.b{width:10px;height:10px;background-image:url("b.gif")${more}}`;

  async function styled(css) {
    const page = await visitWithFilters(wax, 'sprite_images', { ...IMAGES, '/': html(links('a.css')), '/a.css': css });
    return { ...page, css: (await page.fetch(urlsIn(page.text, page.site.url)[0], 'style')).text };
  }

  test('points the rules at one image, and keeps their own offsets', async () => {
    const { css } = await styled(`${A}\n@media screen{${b(';background-position:-4px top')}}`);
    const [sprite] = spritesIn(css);
    expect(css.replaceAll(sprite, 'SPRITE')).toBe(
      '.a{width:16px;height:16px;background:#fff none no-repeat;background-image:url("SPRITE");background-position:-2px -2px}\n' +
        '@media screen{.b{width:10px;height:10px;background-image:url("SPRITE");background-position:-6px -26px}}',
    );
    expect((await styled(css)).css).toBe(css);
  });

  test.each([
    ['no width and height', b(';width:1em')],
    ['larger than it is', b(';width:25px')],
    ['larger than it is', b(';background-position:-20px 0')],
    ['not in pixels', b(';background-position:center')],
    ['not in pixels', b(';background-position:2px 0')],
    ['more than one plain copy', b(';padding-left:9px')],
    ['more than one plain copy', b(';background-size:cover')],
    ['more than one plain copy', b(',url(a.png)')],
    ['more than one plain copy', b('!important')],
    ['another rule', `${b()}a.b:hover{background-position:0 -10px}`],
    ['another rule', `${b()}.b.on{background-image:url(alone.png)}`],
    ['animated', b().replace('b.gif', 'moving.gif')],
    ['photo', b().replace('b.gif', 'c.jpg')],
  ])('leaves a background alone: %s, %s', async (reason, rule) => {
    const page = await styled(A + rule);
    expect(page.css).toBe(A + rule);
    expect(page.notes('/a.css').join()).toContain(reason);
  });
});

test('images lie within their sprite, and clear of each other', () => {
  const side = fc.integer({ min: 1, max: 80 });
  const holds = fc.property(fc.array(fc.record({ width: side, height: side }), { minLength: 1 }), (sizes) => {
    const { width, height, slots } = layOutSprite(sizes);
    const isBefore = (a, b) =>
      a.left + a.width + 2 * SPRITE_MARGIN <= b.left || a.top + a.height + 2 * SPRITE_MARGIN <= b.top;
    expect(slots).toMatchObject(sizes.map((size) => ({ ...size })));
    expect(
      slots.every(
        (slot) => slot.left + slot.width + SPRITE_MARGIN <= width && slot.top + slot.height + SPRITE_MARGIN <= height,
      ),
    ).toBe(true);
    expect(slots.every((a) => slots.every((b) => a === b || isBefore(a, b) || isBefore(b, a)))).toBe(true);
  });
  fc.assert(holds, FAST_CHECK_OPTIONS);
});

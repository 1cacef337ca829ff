// Uses the jQuery site's plug-ins: slick, Masonry with imagesLoaded, and Magnific Popup.
import { expect } from 'vitest';

/** The wall's photos, as width over height. */
const TILE_SHAPES = [1, 600 / 900, 900 / 500, 1, 1, 1];

const shownImage = (tab, selector) =>
  tab.$eval(selector, (image) => ({ path: new URL(image.currentSrc).pathname, width: image.naturalWidth }));

async function useSlider(tab) {
  // slick ignores a click while it is moving.
  for (const name of ['kiln', 'wheel']) {
    await tab.click('.slick-next');
    await tab.waitForFunction(() => !document.querySelector('.slider').slick.animating);
    await expect.poll(async () => (await shownImage(tab, '.slick-current img')).path).toBe(`/img/${name}.jpg`);
    await tab.waitForFunction(() => document.querySelector('.slick-current img').naturalWidth > 0);
    const { width, height } = await tab.locator('.slick-current img').boundingBox();
    expect(width).toBeCloseTo((await tab.locator('.slick-list').boundingBox()).width, 0);
    expect(width / height).toBeCloseTo(1600 / 700, 1);
  }
}

async function expectWallLaidOut(tab) {
  await tab.waitForSelector('.wall.is-ready');
  await tab.locator('.wall').scrollIntoViewIfNeeded();
  const boxesOf = (selector) => tab.$$eval(selector, (all) => all.map((one) => one.getBoundingClientRect().toJSON()));
  await expect
    .poll(async () => (await boxesOf('.tile img')).map(({ width, height }) => width / height))
    .toEqual(TILE_SHAPES.map((shape) => expect.closeTo(shape, 1)));

  // Masonry puts each tile directly under the last one of its column. Measured too early, tiles overlap.
  const tiles = await boxesOf('.tile');
  const bottoms = new Map();
  for (const { left, top, bottom } of tiles) {
    expect(Math.abs(top - (bottoms.get(Math.round(left)) ?? tiles[0].top)), 'the gap above a tile').toBeLessThan(2);
    bottoms.set(Math.round(left), bottom);
  }
  expect(bottoms.size, 'columns').toBe(3);
}

async function useLightbox(tab) {
  await tab.click('.tile:nth-child(2)');
  await expect.poll(() => shownImage(tab, '.mfp-img')).toEqual({ path: '/img/vase.jpg', width: 600 });
  await tab.click('.mfp-arrow-right');
  await expect.poll(() => shownImage(tab, '.mfp-img')).toEqual({ path: '/img/plate.jpg', width: 900 });
  await tab.click('.mfp-close');
  await tab.waitForSelector('.mfp-wrap', { state: 'detached' });
}

export async function useGallery(tab) {
  await useSlider(tab);
  await expectWallLaidOut(tab);
  await useLightbox(tab);
}

// The files that the filters' examples name, and what some examples need in addition to their own filter.
import sharp from 'sharp';
import { bigCss, bigJs } from '../../../support/content.ts';
import { font, ICONS, LATIN, span } from '../../../support/fonts.ts';
import { startOrigin } from '../../../support/origin.ts';
import { animationOf, bmpOf, chart, jpegOf, pngOf, scene } from './image-files.ts';

const GOOGLE = 'https://fonts.googleapis.com';
const icon = (background) =>
  sharp({ create: { width: 16, height: 16, channels: 3, background } })
    .png()
    .toBuffer();
const photo = await jpegOf(scene());
const chartPng = await pngOf(chart());
const textFont = font([...LATIN, ...span(0x370, 144), ...span(0x400, 300)], { kerned: 'AА' });

export const EXAMPLE_FILES = {
  '/a.css': bigCss('h1{color:teal}'),
  '/b.css': bigCss(),
  '/app.css': bigCss(),
  '/small.css': 'h1{color:teal}',
  '/print.css': 'nav{display:none}',
  '/theme.css': '@import "https://fonts.example/lora.css"; p{top:0}',
  '/a.js': bigJs(),
  '/b.js': bigJs(),
  '/app.js': bigJs(),
  '/small.js': 'greet()',
  '/main.js': 'import "./cart.js";',
  '/cart.js': '',
  '/gone.js': { status: 404, body: '' },
  '/manual.pdf': '%PDF',
  '/a.jpg': await jpegOf(scene({ width: 640, height: 480 })),
  '/photo.jpg': photo,
  '/vase.jpg': photo,
  '/camera.jpg': await jpegOf(
    scene()
      .withExif({ IFD0: { Make: 'Camera' } })
      .withIccProfile('srgb'),
  ),
  '/photo.webp': { body: await scene().webp({ quality: 98 }).toBuffer(), type: 'image/webp' },
  '/portrait.png': await pngOf(scene()),
  '/scan.bmp': { body: await bmpOf(scene()), type: 'image/bmp' },
  '/chart.png': chartPng,
  '/avatars/chart.png': chartPng,
  '/a.png': chartPng,
  '/logo.gif': await chart().gif().toBuffer(),
  '/spinner.gif': await animationOf(scene),
  '/dot.png': await icon('teal'),
  '/home.png': await icon('red'),
  '/cart.png': await icon('blue'),
  '/text.ttf': textFont,
  '/text.woff2': textFont,
  '/icons.woff2': font(ICONS),
};

export async function exampleSettings() {
  const sheet = '@font-face{font-family:Lora;src:url(https://fonts.gstatic.com/lora.woff2)}';
  const google = await startOrigin({ '/css': { body: sheet, type: 'text/css; charset=utf-8' } }, { tls: false });
  return {
    domain: [GOOGLE],
    mapOriginDomain: [{ from: GOOGLE, to: google.url }],
    rules: [
      { path: '/avatars/', size: '20x20' },
      { path: '/vase.jpg', rewriteToCdn: 'cdn.example' },
    ],
  };
}

const padded = (before) => before.replace(/\/\* 3,000 bytes or more \*\//, `/*${' '.repeat(3000)}*/`);

/** `needs` lists the filters that an example takes for granted. */
export const EXAMPLE_SETUPS = {
  outline_css: { fill: padded },
  outline_javascript: { fill: padded },
  fallback_rewrite_css_urls: { needs: ['extend_cache_images', 'extend_cache_css'] },
  rewrite_style_attributes_with_url: { needs: ['rewrite_css', 'extend_cache_images'] },
  include_js_source_maps: { needs: ['rewrite_javascript_external'] },
  format_images: { folder: 'avatars/' },
  convert_jpeg_to_progressive: { needs: ['recompress_jpeg'] },
  jpeg_subsampling: { needs: ['recompress_jpeg'] },
  adapt_image_quality: { needs: ['convert_to_avif'], headers: { PageSpeedImageQualityTarget: '40' } },
  map_domains: { needs: ['extend_cache_images'] },
  rewrite_domains: { needs: ['map_domains'] },
  early_hints: { needs: ['extend_cache_css'] },
  preserve_css_urls: { level: 'core' },
  preserve_script_urls: { level: 'core' },
  preserve_image_urls: { level: 'core' },
  in_place_text: { needs: ['rewrite_css'], isUnnamed: true },
  blank_favicon: { runner: 'favicon' },
  compress_text: { runner: 'data' },
  convert_meta_tags: { type: 'text/html' },
  debug: { needs: ['inline_css'] },
};

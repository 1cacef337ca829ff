// What the analysis finds in single scripts and stylesheets.
import { describe, expect, test } from 'vitest';
import { ImportMap } from '../../../../proxy/optimize/analysis/import-map.ts';
import { PageAnalysis } from '../../../../proxy/optimize/analysis/page-analysis.ts';
import { summarizeScript } from '../../../../proxy/optimize/analysis/scripts/summarize-script.ts';
import { summarizeStyles } from '../../../../proxy/optimize/analysis/styles/summarize-styles.ts';

function element(name, attributes, section = 'body', parent = undefined) {
  return {
    name,
    attributeNames: Object.keys(attributes),
    place: { section, parent },
    keyword: (key) => attributes[key],
  };
}

const ELEMENTS = {
  image: element('img', { src: 'logo.png', id: 'logo' }),
  style: element('link', { rel: 'stylesheet', href: 'light.css', id: 'theme' }, 'head'),
  script: element('script', { src: 'app.js' }, 'body', element('header', {})),
};

/** `style…` is asked of a link, `script…` of a script, and every other exposure of an image. */
function answerTo(exposure, ...scripts) {
  const analysis = new PageAnalysis();
  for (const code of scripts) analysis.addScript('a.js', summarizeScript(code));
  return (
    analysis.answer([exposure], ELEMENTS[/^(?:style|script)/.exec(exposure)?.[0] ?? 'image'])?.kind ?? 'not noticed'
  );
}

const A_LIBRARY = `(function (window) {
  var $ = function (selector) { return new $.fn.init(selector); };
  $.fn = $.prototype = { jquery: '1.0', evalScripts: function () {
    for (const old of document.getElementsByTagName('script')) document.createElement('script').src = old.src.trim();
  } };
  window.$ = $;
})(window);`;

describe('noticed', () => {
  test.each([
    [
      'imageUrl',
      `const img = document.querySelector('img'); const url = img.src; const copy = url; copy.endsWith('.png')`,
    ],
    ['imageUrl', `const ending = (url) => url.split('.').pop(); for (const { src } of document.images) ending(src)`],
    ['imageUrl', `function twin(el) { return el.getAttribute('src') + '@2x'; }`],
    [
      'imageUrl',
      `class Zoom { constructor(el) { this.url = el.src; el.classList.add('z'); } isSvg() { return /svg$/.test(this.url); } }`,
    ],
    ['imageUrl', `$('.gallery img').each(function () { send($(this).attr('src')); })`],
    ['imageUrl', `(function (t) { t('#logo').prop('src').indexOf('x'); })(jQuery)`],
    [
      'imageUrl',
      `const name = 'src'; addEventListener('click', (event) => event.target.getAttribute(name) === 'a.png')`,
    ],
    ['imageUrl', `const options = { selector: 'img[src$=".png"]' };`],
    ['imageUrl', `export const known = (set) => [...document.querySelectorAll('img')].filter((i) => set.has(i.src));`],
    ['styleUrl', `const link = document.getElementById('theme'); link.href = link.href.replace('light', 'dark')`],
    [
      'styleElement',
      `const find = (s) => document.querySelectorAll(s); for (const link of find('link')) link.disabled = true`,
    ],
    ['styleElement', `for (const node of list) if (node.rel === 'stylesheet') node.remove()`],
    ['styleElement', `[...document.head.children].map((node) => node.outerHTML)`],
    ['styleElement', `root.style.setProperty('--icon', 'url(icon.png)')`],
    ['scriptUrl', `const all = document.scripts; base = all[all.length - 1].src`],
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it is the code under test
    ['scriptUrl', 'document.querySelector(`script[src="${url}"]`)'],
    [
      'scriptElement',
      `new MutationObserver((all) => { for (const { addedNodes } of all) for (const n of addedNodes) if (blocked.some((b) => n.src.includes(b))) n.remove(); })`,
    ],
    ['scriptElement', `document.write('<!--')`],
    ['cssUrl', `$(box).css('background-image').slice(4, -1)`],
    ['imageTiming', `wall.addEventListener('load', count, !0)`],
    ['imageTiming', `$('img').one('load', show)`],
    ['imageTiming', `for (const image of document.images) image.onload = show`],
    ['imageTiming', `Promise.all([...document.images].map((image) => image.decode()))`],
    ['imagePixels', `const ratio = (image) => image.naturalWidth / image.naturalHeight`],
    ['imageBytes', `pen.drawImage(document.getElementById('logo'), 0, 0)`],
    ['fontTiming', `document.fonts.load('9px Icons')`],
    ['textBytes', `Object.assign(document.createElement('script'), { src: 'a.js', integrity: 'sha256-x' })`],
    ['moduleTiming', `map.type = 'importmap'`],
    ['markup', `window.__reactRouterContext = {}`],
    ['textBytes', `navigator.serviceWorker.register('/sw.js')`],
    ['markup', `import { h as e } from './vendor.js'; e.hydrateRoot(document, app)`],
    ['markup', `for (let n = root.firstChild; n; n = n.nextSibling) if (n.nodeType === 8 && n.data === '[') depth++`],
    [
      'scriptText',
      `fetch(url).then((r) => r.text()).then((text) => new DOMParser().parseFromString(text, 'text/html'))`,
    ],
    ['imageUrl', `show(baseName(document.querySelector('.photo').src))`],
    ['imageUrl', `var hero = document.querySelector('.photo').src`],
    ['imageUrl', `document.images[0].attributes.src.value.length`],
    ['imageUrl', `/src="([^"]+)"/.exec(box.innerHTML)`],
    ['imageUrl', `new Image().src = '/img/logo.png'`],
    ['imageUrl', `sheet.textContent = 'img[src$=".png"] { border: 0 }'`],
    ['scriptUrl', `performance.getEntriesByName(origin + '/app.js')`],
    ['scriptUrl', `box.previousElementSibling.getAttribute('src').split('?')`],
    ['styleUrl', `document.evaluate('//link[1]', document)`],
    ['styleUrl', `theme.href = theme.href.replace(/\\w+\\.css$/, name)`],
    ['styleUrl', `setTimeout('document.styleSheets[0].disabled = true', 0)`],
    ['styleElement', `nodes.filter((node) => node.tagName === 'LINK')`],
    ['styleUrl', `const { serviceWorker } = navigator; serviceWorker.register('/sw.js')`],
  ])('%s by %s', (exposure, code) => expect(answerTo(exposure, code)).toBe('noticed'));

  test('a soft navigation whose steps are in different scripts', () => {
    const steps = [
      `$.get(url, show)`,
      `function show(page) { $('main').html(page); }`,
      `history.pushState(null, '', url)`,
    ];
    expect(answerTo('imageUrl', ...steps)).toBe('noticed');
    expect(answerTo('imageUrl', ...steps.slice(0, 2))).toBe('not noticed');
  });

  test('what the page asks of a general library', () => {
    expect(answerTo('scriptUrl', A_LIBRARY)).toBe('not noticed');
    expect(answerTo('scriptUrl', A_LIBRARY, `$('script').last().attr('src')`)).toBe('noticed');
    expect(answerTo('scriptUrl', A_LIBRARY.replace('jquery:', 'version:'))).toBe('noticed');
  });
});

test.each([
  ['imageUrl', `large.src = thumbnail.src`],
  ['imageUrl', `function open(item) { if (item.type === 'video') item.src.split('/'); }`],
  ['imageUrl', `document.querySelector('iframe').src.includes('youtube')`],
  ['imageUrl', `document.getElementById('other').src.endsWith('.png')`],
  ['imageUrl', `const image = new Image(); image.src = url; image.src.length`],
  ['imageUrl', `// img.src.replace('a', 'b')\nconst help = "use document.styleSheets, or img.src.split()";`],
  ['styleUrl', `for (const link of document.querySelectorAll('a[href^="#"]')) link.href.split('#')`],
  ['styleElement', `const link = document.createElement('link'); link.rel = 'stylesheet'; document.head.append(link)`],
  ['scriptElement', `JSON.parse(document.querySelector('script[type="application/json"]').textContent)`],
  [
    'scriptElement',
    `const first = document.getElementsByTagName('script')[0]; first.parentNode.insertBefore(box, first)`,
  ],
  [
    'imageTiming',
    `window.addEventListener('load', start); (function (w) { w.onload = start; })(window); $(window).on('load', start)`,
  ],
  [
    'imageTiming',
    `const request = new XMLHttpRequest(); request.onload = done; const image = new Image(); image.onload = done`,
  ],
  ['imageUrl', `(() => { const url = thumbnail.src; large.setAttribute('src', url); preload('other.png'); })()`],
  ['markup', `const carbohydrates = 12; fetch('/cart').then((r) => r.json())`],
])('%s is not noticed by %s', (exposure, code) => expect(answerTo(exposure, code)).toBe('not noticed'));

test.each([
  `const tag = document.createElement('script'); tag.src = host + '/tag.js'`,
  `import('./pages/' + name + '.js')`,
  `$.getScript(url)`,
  `eval(unpack(payload))`,
  `document.write(markup)`,
  `}{`,
])('it is unknown what %s does', (code) => expect(answerTo('imageUrl', code)).toBe('unknown'));

test('the scripts that one loads are listed', () => {
  const code = `import a from './a.js'; export * from 'b'; import data from './data.json' with { type: 'json' };
    import('./later.js'); document.createElement('script').src = '/added.js'; link.href = 'late.css'; document.write('<script src="old.js"><\\/script>');`;
  expect(summarizeScript(code)).toMatchObject({
    imports: ['./a.js', 'b'],
    dynamicImports: ['./later.js'],
    addedScripts: ['/added.js', 'old.js'],
    addedStyles: ['late.css'],
    whyIncomplete: undefined,
  });
});

test.each([
  [`textOf(function () {/*<b>text</b>*/})`, true],
  [`const f = function () {/* text */}; f.toString()`, true],
  [`multiline(function () {/*!@preserve text */ console.log; })`, true],
  [`const own = document.currentScript; config = own.textContent`, true],
  [`load().catch(function () {/* ignore */}); function noop() {/* nothing */}`, false],
])('whether %s reads its own text', (code, expected) => expect(summarizeScript(code).readsOwnText).toBe(expected));

test.each([
  ['img[src$=".png"] { top: 0 }', 'imageUrl', 'image', true],
  ['img:not([src$=".svg"]) { top: 0 } a[href$=".png"] { top: 0 }', 'imageUrl', 'image', false],
  ['img:not([src$=".png"]) { top: 0 }', 'imageUrl', 'image', true],
  ['@media print { a { top: 0 } img[loading] { opacity: 0', 'imageAttribute', 'image', true],
  ['header > * { display: block }', 'scriptElement', 'script', true],
  [
    'footer * { display: block } header * { display: none } header *::after { display: block }',
    'scriptElement',
    'script',
    false,
  ],
  ['.card { --icon: url("icon.png") }', 'styleElement', 'style', true],
  ['.card { --icon: url(/icon.png); --dot: url(data:,) }', 'styleElement', 'style', false],
])('%s notices %s of the %s: %s', (css, exposure, kind, isNoticed) => {
  const analysis = new PageAnalysis();
  analysis.add('a.css', summarizeStyles(css).findings);
  expect(analysis.answer([exposure], ELEMENTS[kind])?.kind).toBe(isNoticed ? 'noticed' : undefined);
});

test.each([
  ['lib', 'https://shop.example/vendor/lib.js'],
  ['ui/button.js', 'https://cdn.example/ui/button.js'],
  ['./old.js', 'https://shop.example/new.js'],
  ['../other.js', 'https://shop.example/other.js'],
  ['unmapped', undefined],
])('an import map resolves %s', (specifier, expected) => {
  const map = new ImportMap();
  const imports = { lib: './vendor/lib.js', 'ui/': 'https://cdn.example/ui/', '/js/old.js': '/new.js' };
  map.add(JSON.stringify({ imports }), new URL('https://shop.example/'));
  expect(map.resolve(specifier, new URL('https://shop.example/js/main.js'))?.href).toBe(expected);
});

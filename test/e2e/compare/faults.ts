// Faults to inject. Each replaces a hook of a real filter, so that rules can refer to it by that filter's name.
import sharp from 'sharp';
import { FILTERS } from '../../../proxy/optimize/filters/index.ts';
import { applied } from '../../../proxy/optimize/resources/outcome.ts';
import { SHOP } from './site.ts';

export function injectFaults(hooks) {
  return FILTERS.map((filter) => ({ ...filter, ...hooks[filter.name] }));
}

function replacing(from, to) {
  return (draft) => {
    if (!draft.content.includes(from)) return undefined;
    draft.content = draft.content.replace(from, to);
    return applied('planted');
  };
}

const inCss = (from, to) => ({ rewrite_css: { cssText: replacing(from, to) } });
const inScript = (from, to) => ({ rewrite_javascript_external: { scriptText: replacing(from, to) } });

const inPage = (id, change) => ({
  rewrite_css: {
    tags: ['button', 'main'],
    element(element) {
      if (element.attribute('id') !== id) return undefined;
      change(element);
      return applied('planted');
    },
  },
});

const inPhoto = (path, change) => ({
  convert_jpeg_to_webp: {
    async imageBytes(draft) {
      if (!draft.content.body.equals(SHOP[path])) return undefined;
      draft.content = { type: 'image/jpeg', body: await change(sharp(draft.content.body)).jpeg().toBuffer() };
      return applied('planted');
    },
  },
});

/** `file` is the resource that blame should name. Without it, the cause is the page itself. */
export const FAULTS = [
  {
    name: 'a missing button',
    hooks: inPage('save', (button) => button.replaceWith('<button hidden>')),
    seen: { kind: 'element', message: /button#save \("Save"\) is missing/ },
  },
  {
    name: 'a shifted layout',
    hooks: inCss('10px', '40px'),
    file: '/price.css',
    seen: { kind: 'layout', message: /p\.price has moved 30 px right/ },
  },
  {
    name: 'a changed colour of text',
    hooks: inCss('#114488', '#118844'),
    file: '/site.css',
    seen: { kind: 'pixels', message: /h1 has the text colour rgb\(17, 136, 68\)/ },
  },
  {
    name: 'a changed colour that only pixels show',
    hooks: inCss('#cc6600', '#bb7700'),
    file: '/site.css',
    seen: { kind: 'pixels', message: /h1 looks different/ },
  },
  {
    name: 'a blank image',
    hooks: inPhoto('/mug.jpg', (image) => image.linear(0, 255)),
    file: '/mug.jpg',
    seen: { kind: 'pixels', message: /img:nth-of-type\(1\) looks different/ },
  },
  {
    name: 'a blurred image',
    hooks: inPhoto('/jug.jpg', (image) => image.blur(2.5)),
    file: '/jug.jpg',
    seen: { kind: 'pixels', message: /img:nth-of-type\(2\) is blurred/ },
  },
  {
    name: 'garbled text',
    hooks: inScript('è', 'Ã¨'),
    file: '/app.js',
    seen: { kind: 'text', message: /reads "CrÃ¨me glaze" instead of "Crème glaze"/ },
  },
  {
    name: 'an app that stays blank without an error',
    hooks: inScript('.innerHTML', '.innerHtml'),
    file: '/app.js',
    seen: { kind: 'element', message: /main#app .* is missing/ },
  },
  {
    name: 'a new exception',
    hooks: inScript('// The cart.', 'setTimeout(() => missing());'),
    file: '/cart.js',
    seen: { kind: 'exception', message: /ReferenceError: missing is not defined/ },
  },
  {
    name: 'a new console error',
    hooks: inScript('// The list.', 'console.error("No stock");'),
    file: '/app.js',
    seen: { kind: 'console', message: /No stock/ },
  },
  {
    name: 'a 404',
    hooks: inPage('app', (main) => main.insertBefore('<script src="/gone.js"></script>')),
    seen: { kind: 'request', message: /status 404.*gone\.js/ },
  },
  {
    name: 'a CSP violation',
    hooks: inPage('app', (main) => main.insertBefore('<script>window.ready = true;</script>')),
    seen: { kind: 'csp', message: /script-src 'self'/ },
  },
  {
    name: 'a dead button in a journey',
    hooks: inScript('"click"', '"clack"'),
    file: '/cart.js',
    seen: { kind: 'journey', step: 'buy a mug' },
  },
  {
    name: 'a fault that takes two filters',
    hooks: {
      ...inCss('/* The price. */', '.sale { display: none; }'),
      rewrite_javascript_external: { scriptText: replacing('<li>Ash', '<li class=sale>Ash') },
    },
    file: ['/price.css', '/app.js'],
    seen: { kind: 'element', message: /"Ash glaze"\) is missing/ },
  },
];

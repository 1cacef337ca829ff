import { describe, test } from 'vitest';
import { did, each, expectSamePage, left, outcome, useBothArms } from './arms.ts';
import { html, longJs, script, short } from './sources.ts';

useBothArms();

const MINIFIED = did('rewrite_javascript_external');
const INLINED = did('inline_javascript');
const record = (word) => `(window.outcome ??= []).push('${word}');`;

describe('order and scope', () => {
  test('deferred scripts still run after the page is parsed, and in order', () =>
    expectSamePage({
      files: {
        '/': html(script('one.js', 'defer') + script('two.js', 'defer') + script('now.js')),
        '/one.js': longJs(record('one')),
        '/two.js': short(record('two')),
        '/now.js': short(record('now')),
      },
      gives: ['now', 'one', 'two'],
      notes: { '/two.js': left('deferred'), '/now.js': INLINED },
    }));

  test('each script keeps its own mode, and shares its top-level names', () =>
    expectSamePage({
      files: {
        '/': html(script('strict.js') + script('sloppy.js')),
        '/strict.js': longJs(`'use strict'; let price = 5; var unset; function isStrict() { return !this; }`),
        '/sloppy.js': longJs(`outcome = [price, 'unset' in window, isStrict(), (function () { return !this; })()];`),
      },
      gives: [5, true, true, false],
      notes: { '/strict.js': MINIFIED, '/sloppy.js': MINIFIED },
    }));

  test('a script that throws, or does not parse, does not stop the next', () =>
    expectSamePage({
      files: {
        '/': html(script('throws.js') + script('garbled.js') + script('last.js')),
        '/throws.js': short(`${record('before')} null.field; ${record('after')}`),
        '/garbled.js': longJs(`${record('garbled')} if (`),
        '/last.js': short(record('last')),
      },
      filters: 'core,+combine_javascript',
      gives: ['before', 'last'],
      notes: { '/throws.js': did('combine_javascript'), '/garbled.js': left('does not parse') },
    }));

  test('a module that is also imported runs once', () =>
    expectSamePage({
      files: {
        '/': html(script('store.js', 'type="module"') + script('view.js', 'type="module"')),
        '/store.js': longJs(record('store')),
        '/view.js': short(`import './store.js'; ${record('view')}`),
      },
      gives: ['store', 'view'],
      notes: { '/store.js': left('module') },
    }));

  test('scripts that a browser does not run stay idle', () =>
    expectSamePage({
      files: {
        '/': html(`${script('idle.js', 'nomodule')}${script('idle.js', 'type="text/plain"')}
          ${script('idle.js', 'language="tcl"')}${script('idle.js', 'for="button" event="onclick"')}
          <template>${script('idle.js')}</template><noscript>${script('idle.js')}</noscript>${script('run.js')}`),
        '/idle.js': short(record('idle')),
        '/run.js': short(record('run')),
      },
      filters: 'core,+inline_javascript',
      gives: ['run'],
      notes: { '/run.js': INLINED },
    }));

  test("a script's load handler still fires", () =>
    expectSamePage({
      files: { '/': html(script('a.js', `onload="${record('loaded')}"`)), '/a.js': short(record('ran')) },
      gives: ['ran', 'loaded'],
      notes: { '/a.js': left('attributes') },
    }));
});

describe("a script's own URL", () => {
  test.each([
    ['currentScript', 'document.currentScript', 'its own element'],
    ['the last script so far', `[...document.getElementsByTagName('script')].pop()`, '/lib/boot.js reads'],
    ['its id', `document.getElementById('boot')`, '/lib/boot.js reads'],
  ])('it finds the files beside it through %s', (_, ownElement, reason) =>
    expectSamePage({
      files: {
        '/': html(script('lib/boot.js', 'id="boot"')),
        '/lib/boot.js': short(`var part = document.createElement('script');
          part.src = ${ownElement}.src.slice(0, -'boot.js'.length) + 'part.js';
          document.head.append(part);`),
        '/lib/part.js': record('part'),
      },
      gives: ['part'],
      filters: 'max',
      notes: { '/lib/boot.js': left(reason) },
    }),
  );

  test('import() still resolves from the folder of the script', () =>
    expectSamePage({
      files: {
        '/': html(script('lib/a.js')),
        '/lib/a.js': short(`window.outcome = import('./b.js').then((b) => b.default);`),
        '/lib/b.js': 'export default 7;',
      },
      gives: 7,
      notes: { '/lib/a.js': left('its own URL') },
    }));

  test('a loader still sees that a script is in the page already', () =>
    expectSamePage({
      files: {
        '/': html(`${script('chart.js')}<script>
          const has = (url) => document.querySelector('script[src="' + url + '"]') !== null;
          window.outcome = has('chart.js');</script>`),
        '/chart.js': short('window.chart = {};'),
      },
      gives: true,
      notes: { '/chart.js': left('selector') },
    }));
});

describe("a script's text", () => {
  test('functions, classes and parameters keep their names', () =>
    expectSamePage({
      files: {
        '/': html(script('a.js')),
        '/a.js': longJs(String.raw`{
          class Basket {}
          const checkOut = function (payments, mailer) {};
          window.outcome = [Basket.name, checkOut.name, String(checkOut).match(/\w+/g).slice(1)];
        }`),
      },
      gives: ['Basket', 'checkOut', ['payments', 'mailer']],
      notes: { '/a.js': MINIFIED },
    }));

  test('patterns, names and templates beyond ASCII keep their meaning', () =>
    expectSamePage({
      files: {
        '/': html(script('a.js')),
        '/a.js': longJs(String.raw`var 𠮷 = '\ud83d';
          window.outcome = ['5 €'.replace(/\€/, 'EUR'), /ä/.source, 𠮷.charCodeAt(0), String.raw${'`ü\\n`'}];`),
      },
      gives: ['5 EUR', 'ä', 0xd83d, 'ü\\n'],
      notes: { '/a.js': MINIFIED },
    }));

  test('text that is kept in a comment is still there', () =>
    expectSamePage({
      files: {
        '/': html(
          `${script('a.js')}<script>/* blue */ outcome.push(document.currentScript.text.slice(3, 7));</script>`,
        ),
        '/a.js': longJs(String.raw`const lines = (holder) => String(holder).split('\n').slice(1, -1);
          window.outcome = lines(function () {/*${'\nhello\n'}*/});`),
      },
      gives: ['hello', 'blue'],
      notes: { '/a.js': left('comments'), '/#script-2': left('comments') },
    }));

  test.each([
    ['an end tag', `'</SCRIPT ><b>'`, '</SCRIPT ><b>'],
    ['the start of a comment', 'String.raw`<!-- <script>`', '<!-- <script>'],
  ])('a script that holds %s does not spill into the page', (_, literal, text) =>
    expectSamePage({
      files: { '/': html(`${script('a.js')}<main>rest</main>`), '/a.js': short(`window.outcome = ${literal};`) },
      probe: each(outcome, (tab) => tab.innerText('body')),
      gives: [text, 'rest'],
      notes: { '/a.js': MINIFIED },
    }),
  );

  test('blocks of data keep every byte', () =>
    expectSamePage({
      files: {
        '/': html(`<script type="application/json">{ "a" :  1 }</script><script type="text/x-row"> a  /* b */ </script>
          <script>  window.outcome  =  1;  </script>`),
      },
      probe: (tab) => tab.$$eval('script[type]', (blocks) => blocks.map((block) => block.text)),
      gives: ['{ "a" :  1 }', ' a  /* b */ '],
      notes: { '/#script-3': did('rewrite_javascript_inline') },
    }));
});

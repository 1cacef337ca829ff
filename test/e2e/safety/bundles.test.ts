import { describe, test } from 'vitest';
import { did, each, expectSamePage, left, outcome, useBothArms } from './arms.ts';
import { html, inWindows1252, longJs, script, withPolicy } from './sources.ts';

// Many of these scripts look at the page's script elements, which would hold the filter back.
useBothArms({ forceFilters: ['combine_javascript'] });

const JOINED = did('combine_javascript');
const record = (value) => `(window.outcome ??= []).push(${value});`;

/** A page of neighbouring scripts, which have to give the same from a bundle. */
function expectJoined(codes, gives, { before = '', after = '', more, page = html } = {}) {
  const names = codes.map((_, index) => `/js/${index}.js`);
  return expectSamePage({
    files: {
      '/': page(before + names.map((name) => script(name)).join('\n') + after),
      ...Object.fromEntries(names.map((name, index) => [name, longJs(codes[index])])),
      ...more,
    },
    gives,
    notes: Object.fromEntries(names.map((name) => [name, JOINED])),
  });
}

describe('a script in a bundle', () => {
  test('keeps its mode and its top-level bindings', () =>
    expectJoined(
      [
        `'use strict'; let a = 1; const b = 2; class C {} var d; function strict() { return !this; }`,
        `loose = a + b; with ({ e: 4 }) ${record('loose, e, C.name, "d" in window, "a" in window, delete window.d')}`,
        `'use strict'; ${record('strict(), this === window')} try { undeclared = 1; } catch (error) { ${record('error.name')} }`,
      ],
      [3, 4, 'C', true, false, false, true, true, 'ReferenceError'],
    ));

  test('does not see the declarations of a later one', () =>
    expectJoined(
      [
        `function version() { return 1; } ${record('version(), typeof later, typeof lexical, "flag" in window')}`,
        `function version() { return 2; } function later() {} let lexical; var flag; ${record('version()')}`,
      ],
      [1, 'undefined', 'undefined', false, 2],
    ));

  test('has errors of its own, which reach the page and stop no other', () =>
    expectJoined(
      [
        `let taken; null.field;`,
        `${record('"garbled"')} if (`,
        `let taken; ${record('"twice"')}`,
        '/* open',
        record('"last"'),
      ],
      ['TypeError', 'SyntaxError', 'SyntaxError', 'last'],
      { before: `<script>addEventListener('error', ({ error }) => { ${record('error.name')} })</script>` },
    ));

  test('runs after the microtasks of the one before it', () =>
    expectJoined(
      [`Promise.resolve().then(() => { ${record('"microtask"')} }); ${record('"first"')}`, record('"second"')],
      ['first', 'microtask', 'second'],
    ));

  test('writes at its own place, and a script that it writes runs before the next', () =>
    expectJoined(
      [
        `document.write('<b>1</b><script src="/written.js"></script>');`,
        `${record('"second"')} document.write('<b>3</b>');`,
        record('[...document.querySelectorAll("b")].map((b) => b.textContent).join("")'),
      ],
      ['written', 'second', '123'],
      {
        before: '<body>',
        after: '<b>4</b>',
        more: { '/written.js': `${record('"written"')} document.write('<b>2</b>');` },
      },
    ));

  test('finds the same elements around it, and leaves none behind', () =>
    expectJoined([record('document.body.children.length'), record('document.body.children.length')], [2, 3, 4], {
      before: '<body><p></p>',
      after: `<script>${record('document.body.querySelectorAll("*").length')}</script>`,
    }));

  test('stands in its own place for a library that puts something beside its caller', () =>
    expectJoined(['mark("a");', 'mark("b");'], ['DIV', 'a', 'DIV', 'b'], {
      before: `<script>function mark(text) {
        const caller = document.scripts[document.scripts.length - 1];
        caller.before(Object.assign(document.createElement('i'), { textContent: text }));
        ${record('caller.parentNode.nodeName, document.querySelector("div > i:last-of-type").textContent')}
      }</script><div>`,
    }));

  test('has its own URL in stack traces, and for a library that asks who is calling', () =>
    expectJoined([record('...caller()'), record('...caller()')], ['/js/0.js', '/js/0.js', '/js/1.js', '/js/1.js'], {
      before: `<script>function caller() {
        return [document.currentScript.src, new Error().stack].map((text) => /\\/js\\/\\d\\.js/.exec(text)[0]);
      }</script>`,
    }));

  test('is listed in the debugger under its own URL, with its own source map', () => {
    const minified = (name) => `function ${name}() { return "${'x'.repeat(3000)}"; }\n//# sourceMappingURL=${name}.map`;
    const mapped = async (tab) => {
      const session = await tab.context().newCDPSession(tab);
      const found = new Set();
      session.on('Debugger.scriptParsed', ({ url, sourceMapURL }) => {
        if (sourceMapURL && url.startsWith(tab.url())) found.add(new URL(sourceMapURL, url).pathname);
      });
      await session.send('Debugger.enable');
      await session.detach();
      return [...found].sort();
    };
    return expectSamePage({
      files: {
        '/': html(script('one/a.js') + script('two/b.js')),
        '/one/a.js': minified('a'),
        '/two/b.js': minified('b'),
      },
      probe: mapped,
      gives: ['/one/a.map', '/two/b.map'],
      notes: { '/two/b.js': JOINED },
    });
  });

  test('that could not be had again is loaded from the origin, in its place', () => {
    const files = { '/a.js': longJs(record('"a"')), '/c.js': longJs(record('"c"')) };
    // The off arm asks, then Wax for the page, and then Wax for the bundle.
    let asked = 0;
    const flaky = () =>
      ++asked === 3
        ? { body: longJs(record('"b"')), headers: { 'cache-control': 'no-store' } }
        : { body: longJs(record('"b"')), headers: { 'cache-control': 'public, max-age=0', etag: '"b"' } };
    return expectSamePage({
      files: { ...files, '/': html(script('a.js') + script('b.js') + script('c.js')), '/b.js': flaky },
      probe: each(outcome, (tab) => tab.locator('script[src$="/b.js"], script[src="b.js"]').count()),
      gives: [['a', 'b', 'c'], 1],
      notes: { '/b.js': JOINED },
    });
  });

  test('keeps text that would end an element, a string or a line', () =>
    expectJoined(
      [
        `#!/usr/bin/env node\n${record('"</script><!--", `a\\\\\n"`')}`,
        record(String.raw`"\\", "\"'", '\''`),
        record('"\u2028é€😀"'),
      ],
      ['</script><!--', 'a\\\n"', '\\', `"'`, "'", '\u2028é€😀'],
    ));

  test('is read in its own encoding, whatever that of the page', () =>
    expectSamePage({
      files: {
        '/': inWindows1252('text/html', `<!doctype html>${script('a.js')}${script('b.js')}`),
        '/a.js': inWindows1252('text/javascript', longJs(record('"é"'))),
        '/b.js': { type: 'text/javascript; charset=utf-8', body: longJs(record('"ü"')) },
      },
      gives: ['é', 'ü'],
      notes: { '/a.js': JOINED, '/b.js': JOINED },
    }));

  test('runs although a blocker has taken over the making of scripts', () =>
    expectJoined([record(1), record(2)], [1, 2], {
      before: `<script>const make = document.createElement.bind(document);
        document.createElement = (name) => Object.defineProperty(make(name), 'src', { set() {} });</script>`,
    }));
});

describe('policies', () => {
  const files = { '/a.js': longJs(record('"a"')), '/b.js': longJs(record('"b"')) };
  const tags = html(script('a.js', 'nonce="n0nce"') + script('b.js', 'nonce="n0nce"'));

  test.each([
    ["script-src 'nonce-n0nce'", JOINED],
    ["script-src 'nonce-n0nce' 'strict-dynamic'", JOINED],
    ["script-src 'self'", left('forbids a new inline script')],
    ["require-trusted-types-for 'script'", left('Trusted Types')],
  ])('scripts run under %s', (policy, note) =>
    expectSamePage({ files: { ...files, '/': withPolicy(policy, tags) }, gives: ['a', 'b'], notes: { '/b.js': note } }),
  );
});

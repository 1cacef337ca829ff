import { describe, test } from 'vitest';
import { expectSamePage, left, useBothArms } from './arms.ts';
import { html, longJs, script } from './sources.ts';

useBothArms();

const record = (value) => `(window.outcome ??= []).push(${value});`;

describe('scripts that stay apart', () => {
  test('one that another looks for by its name', () =>
    expectSamePage({
      files: {
        '/': html(`${script('a.js')}${script('widget.js')}
          <script>outcome = [...document.scripts].some(({ src }) => /widget\\.js$/.test(src))</script>`),
        '/a.js': longJs(''),
        '/widget.js': longJs(''),
      },
      gives: true,
      notes: { '/widget.js': left('reads the src of elements') },
    }));

  test('one that imports a module from its own folder', () =>
    expectSamePage({
      files: {
        '/': html(script('a.js') + script('app/b.js')),
        '/a.js': longJs(''),
        '/app/b.js': longJs(`outcome = import('./part.js').then(({ name }) => name);`),
        '/app/part.js': `export const name = 'part';`,
      },
      gives: 'part',
      notes: { '/app/b.js': left('its own URL') },
    }));

  test('those of which the page comments one out', () =>
    expectSamePage({
      files: {
        '/': html(`<script>document.write('<!--')</script>${script('a.js')}<!-- -->${script('b.js')}`),
        '/a.js': longJs(record('"a"')),
        '/b.js': longJs(record('"b"')),
      },
      gives: ['b'],
      notes: { '/': left('comments out') },
    }));
});

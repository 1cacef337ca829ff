import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { loadSettings } from '../../../../proxy/config/load.ts';
import { compileRules } from '../../../../shared/rules/evaluate.ts';
import { importedSettings, importText, saveFile } from './settings-files.ts';

/** For each URL: `off`, or the inline limit and the filters of the rule that matches it. */
async function ruleResults(text, urls) {
  const evaluate = compileRules((await importText(text)).settings);
  return Object.fromEntries(
    urls.map((written) => {
      const url = new URL(written, 'https://a.test');
      const { action, rule } = evaluate({ url, kind: 'page', cookies: [], userAgent: '' }, url);
      const summary = [rule?.cssInlineMaxBytes, ...(rule?.filters ?? [])].filter(Boolean).join(' ');
      return [written, action === 'Include' ? summary || 'on' : 'off'];
    }),
  );
}

describe.each([
  ['Apache', (line) => `ModPagespeed${line}`],
  ['nginx', (line) => `pagespeed ${line};`],
])('in the syntax of %s', (_, toSyntax) => {
  const file = (lines) => lines.split('\n').map(toSyntax).join('\n');

  test.each([
    [' standby', { stealthMode: true }],
    [' Off', { disabled: true }],
    [' unplugged', { disabled: true }],
    ['RewriteLevel optimizeforbandwidth', { level: 'bandwidth' }],
    ['DisableFilters inline_css\nEnableFilters inline_css,combine_css', { filters: ['-inline_css', '+combine_css'] }],
    [
      'DisableFilters inline_css\nForbidAllDisabledFilters true',
      { filters: ['-inline_css'], forbidFilters: ['inline_css'] },
    ],
    [
      'ImgInlineMaxBytes 10\nOutlineThreshold 20',
      { imageInlineMaxBytes: 10, cssOutlineMinBytes: 20, jsOutlineMinBytes: 20 },
    ],
    ['LRUCacheKbPerProcess 2048\nFetcherTimeoutMs 700', { maxMemoryCacheBytes: 2_097_152, fetchTimeoutMs: 700 }],
    ['ResponsiveImageDensities 1.5,2', { responsiveImageDensities: [1.5, 2] }],
    ['Statistics off\nStatisticsPath /s', { statisticsPaths: [] }],
    ['Disallow *a*\nAllow *\nDisallow *a*', { allowDisallow: [{ allow: '*' }, { disallow: '*a*' }] }],
    ['ShardDomain a.test s1.test,s2.test', { shardDomain: [{ from: 'a.test', to: ['s1.test', 's2.test'] }] }],
    ['MapProxyDomain a.test/x b.test/y', { mapProxyDomain: [{ from: 'http://b.test/y', to: 'http://a.test/x' }] }],
    [
      'MapOriginDomain localhost http*://*.a.test b.test',
      {
        mapOriginDomain: ['http', 'https'].map((scheme) => ({
          from: `${scheme}://*.a.test`,
          to: 'http://localhost',
          hostHeader: 'b.test',
        })),
      },
    ],
    [
      'RunExperiment on\nExperimentSpec "id=1;percent=5;level=CoreFilters;enabled=inline_css;options=CssInlineMaxBytes=9"',
      { experiments: [{ id: 1, percent: 5, level: 'core', filters: ['+inline_css'], cssInlineMaxBytes: 9 }] },
    ],
    [
      'RedisServer a:1\nRedisTimeoutUs 50000\nRedisReconnectionDelayMs 9\nRedisDatabaseIndex 2\nRedisTTLSec 60',
      { redisServer: 'a:1', redisTimeoutMs: 50, redisReconnectionDelayMs: 9, redisDatabaseIndex: 2, redisTtlSec: 60 },
    ],
    [
      'ExperimentalPopularityContestMaxInFlight 3\nExperimentalPopularityContestMaxQueueSize 4\nImageMaxRewritesAtOnce 5',
      { maxRewritesAtOnce: 3, maxWaitingRewrites: 4, maxExpensiveOperationsAtOnce: 5 },
    ],
    ['ImplicitCacheTtlMs 2592000000', { implicitCacheTtlMs: 2_592_000_000 }],
    ['FileCacheCleanIntervalMs 2592000000', { diskCacheCleanupInterval: 2_592_000 }],
    ['FetchHttps disable,allow_self_signed,enable', { fetchHttps: 'allow_self_signed,enable' }],
    ['FetchHttps enable,allow_self_signed,disable', { fetchHttps: 'disable' }],
    ['StatisticsPath stats', { statisticsPaths: ['/stats'] }],
    [' false', { disabled: true }],
  ])('%j is applied', async (lines, expected) => {
    const { written, warnings } = await importText(file(lines));
    expect([written, warnings]).toEqual([{ implicitCacheTtlMs: 300_000, ...expected }, []]);
  });

  test.each([
    ['ImageInlineMaxBytes 999999999999', "Wax's maximum is"],
    ['JpegRecompressionQuality 101', "Wax's maximum is 100,"],
    ['FileCacheSizeKb 10', "Wax's minimum is 1024,"],
    ['FileCacheCleanIntervalMs 999999999999', "Wax's maximum is 315360000000,"],
    ['ResponsiveImageDensities 0.5,2,12', 'and uses 2.'],
    ['CustomFetchHeader X-Key: 1', 'no colon'],
    ['CustomFetchHeader Host a', 'not applied: in Wax, it is a header that only Wax may set'],
    ['MapOriginDomain localhost a?.test', 'not applied: in Wax, it must be an http:// or https:// URL'],
    ['ExperimentSpec "id=1;percent=5;colour=red"\nRunExperiment on', 'has no key "colour"'],
    ['MemcachedServers a:1', 'not applied: Wax shares its cache only through Redis'],
    ['ExperimentalCentralControllerPort 9299', 'Run "wax controller"'],
    ['ImageMaxRewritesAtOnce -1', "Wax's maximum is 10000"],
    ['RedisTTLSec -1', 'not applied: every entry has a lifetime'],
    ['HonorCsp off', "not applied: Wax respects a page's Content-Security-Policy"],
    ['ExperimentSpec "id=1;percent=5"', 'not applied: RunExperiment is not on'],
    ['ExperimentSpec "id=1;percent=5;ga_id=UA-1"\nRunExperiment on', 'ga_id: not applied'],
    ['ExperimentSpec "id=1;percent=5;options=FetchHttps=disable"\nRunExperiment on', 'cannot differ between groups'],
    ['CssInlineMaxBytes 1\nCssInlineMaxBytes 2', 'not applied: line 3 sets it again'],
    ['EnableFilters insert_ga', 'The filter "insert_ga" does nothing'],
    ['SslCertDirectory /no/such/folder', 'there is no /no/such/folder on this machine'],
    ['LoadFromFileMatch ^http://a/(.)/ /no/such/\\1', 'not applied: there is no /no/such/ on this machine'],
    ['LoadFromFileRule Disallow /www/', 'does nothing without loadFromFile'],
    ['QuantumTunnelling on', 'it is not a directive of PageSpeed that Wax knows'],
  ])('%j is reported with its line', async (lines, message) => {
    const { warnings } = await importText(file(` on\n${lines}`));
    expect(warnings).toEqual([expect.stringMatching(/^f:2: /)]);
    expect(warnings[0]).toContain(message);
  });

  test.each([
    ['EnableFilter inline_css', /f:2: .*Did you mean "(ModPagespeed)?EnableFilters"\?/],
    ['EnableFilters inline_cs', /f:2: .*there is no filter "inline_cs". Did you mean "inline_css"\?/],
    ['RewriteLevel CoreFilter', /f:2: .*Did you mean "CoreFilters"\?/],
    ['CssInlineMaxBytes 2,048', /f:2: .*must be a plain number/],
    ['FetchHttps enable,allow_selfsigned', /f:2: .*Did you mean "allow_self_signed"\?/],
    ['LoadFromFileMatch http://a/ .', /f:2: .*starts with \^/],
    ['LoadFromFileMatch ^http://a/(.)/ ./\\2', /f:2: .*names group 2/],
    ['LoadFromFileRule Disalow /www/', /f:2: .*Did you mean "Disallow"\?/],
    ['MapOriginDomain localhost', /f:2: .*takes 2 or 3 values, and has 1/],
    ['ExperimentSpec "id=1;precent=5"', /f:2: .*Did you mean "percent"\?/],
    ['Disallow "*a', /f:2: the quotation mark in "\*a;? is not closed/],
    [' maybe', /f:2: .*must be on, off, standby or unplugged/],
    ['Alow a\nDisalow b', /f:2: .*\nf:3: /],
  ])('the error in %j is reported', async (lines, message) => {
    await expect(importText(file(` on\n${lines}`))).rejects.toThrow(message);
  });
});

test.each([
  [
    'ModPagespeed on\nModPagepeedDomain a.test',
    'f:2: ModPagepeedDomain: is not a directive of PageSpeed. Did you mean "ModPagespeedDomain"?',
  ],
  ['<IfModule a>\nModPagespeed on', 'f:1: <IfModule>: is never closed'],
  ['<Location /a>\nModPagespeed on\n</Directory>', 'f:3: </Directory> does not close the <Location> of line 1'],
  ['ModPagespeed on\n<LocationMatch "(">\n</LocationMatch>', 'f:2: <LocationMatch>: is not a regular expression'],
  ['pagespeed on\npagespeed Domain a.test;', 'f:1: pagespeed: lacks the ";"'],
  ['listen 80\npagespeed on;', 'f:1: listen: lacks the ";"'],
  ['pagespeed on;\nset $a b\nif ($http2) { set $a c; }', 'f:2: set: lacks the ";"'],
  ['server {\npagespeed on;', 'f:1: server: is never closed'],
  ['pagespeed on;\npagspeed Domain a.test;', 'f:2: pagspeed: is not a directive. Did you mean "pagespeed"?'],
])('the malformed file %j is rejected', async (text, message) => {
  await expect(importText(text)).rejects.toThrow(message);
});

test.each([
  [
    'Apache applies every section that matches, the later over the earlier',
    `<Location /a>\nModPagespeedCssInlineMaxBytes 1\n</Location>
     <Location /a/b/>\nModPagespeedDisableFilters inline_css\n</Location>
     <LocationMatch "^/[a-c]/.*\\.php$">\nModPagespeedCssInlineMaxBytes 2\n</LocationMatch>
     <Files *.xml>\nModPagespeed off\n</Files>`,
    {
      '/a?q': '1',
      '/ab': 'on',
      '/a/b/c': '1 -inline_css',
      '/a/b/c.php?q': '2 -inline_css',
      '/x/a/c.php': 'on',
      '/a/x?c.php': '1',
      '/a/b.xml': 'off',
      '/b.xml/c': 'on',
    },
  ],
  [
    'a directory is mapped to URLs by DocumentRoot and Alias',
    `DocumentRoot /srv/a/\nAlias /docs /usr/share/docs
     <Directory "/srv/a/café">\nModPagespeed off\n</Directory>
     <Directory /usr/share/docs>\nModPagespeedCssInlineMaxBytes 1\n</Directory>`,
    { '/café/x': 'off', '/docs/x': '1', '/x': 'on' },
  ],
  [
    'PageSpeed can be off except in one location',
    'ModPagespeed off\n<Location /a>\nModPagespeed on\n</Location>\n<Location /a/b>\nModPagespeed off\n</Location>',
    { '/': 'off', '/a/': 'on', '/a/b': 'off' },
  ],
  [
    'each virtual host has its own settings',
    `<VirtualHost *:80>\nServerName a.test\nServerAlias *.a.test\nModPagespeedCssInlineMaxBytes 1\n</VirtualHost>
     <VirtualHost *:80>\nServerName b.test:80\n<Location /x>\nModPagespeedDisallow *\n</Location>\n</VirtualHost>`,
    { '/x': '1', '//www.a.test:8443/': '1', '//b.test/x': 'off', '//b.test/': 'on', '//a.test.c.test/': 'on' },
  ],
  [
    'the settings of a single site apply to every host',
    'server { server_name b.test; pagespeed on; location /x { pagespeed off; } }',
    { '/': 'on', '/x': 'off' },
  ],
  [
    'nginx has PageSpeed on only in the servers that turn it on',
    `server { server_name .a.test; pagespeed on; } server { server_name ~^b\\d\\.test$; pagespeed on; pagespeed CssInlineMaxBytes 1; }
     server { server_name c.test; }`,
    { '/': 'on', '//w.a.test/': 'on', '//b1.test/': '1', '//c.test/': 'off' },
  ],
  [
    'where PageSpeed is on for one location, it is off in more specific locations',
    'location / { pagespeed on; } location /a { } location /a/b { pagespeed on; }',
    { '/x': 'on', '/a': 'off', '/a/b': 'on' },
  ],
  [
    'a server that only redirects does not hide the one of the same name',
    `pagespeed on; server { server_name a.test; location / { return 301; } } server { server_name b.test; }
     server { server_name a.test; location / { pagespeed CssInlineMaxBytes 1; } }`,
    { '/': '1', '//b.test/': 'on' },
  ],
  [
    'many sections with patterns each keep their effect',
    Array.from({ length: 12 }, (_, at) => `<Files ${at}.html>\nModPagespeedCssInlineMaxBytes 10${at}\n</Files>\n`).join(
      '',
    ),
    { '/0.html': '100', '/11.html': '1011', '/12.html': 'on' },
  ],
  [
    'nested regular expressions may use the same group names',
    'pagespeed on; location ~ ^/(?<a>x) { location ~ (?P<a>y) { pagespeed off; } }',
    { '/xy': 'off', '/y': 'on' },
  ],
  [
    'nginx chooses one location',
    `pagespeed on; location / { pagespeed CssInlineMaxBytes 1; } location /a { } location ^~ /b/ { pagespeed CssInlineMaxBytes 2; }
     location ~* \\.php$ { pagespeed off; } location = /c.php { pagespeed CssInlineMaxBytes 3; }`,
    { '/x': '1', '/ab': 'on', '/a.php': 'off', '/b/a.php': '2', '/c.php?q': '3' },
  ],
  [
    'a section can enable one part of a compound that the one around it disabled',
    'location /a { pagespeed DisableFilters rewrite_javascript; location /a/b { pagespeed EnableFilters rewrite_javascript_inline; } }',
    { '/a/b': '-rewrite_javascript_external +rewrite_javascript_inline' },
  ],
])('%s', async (_, text, expected) => {
  expect(await ruleResults(text, Object.keys(expected))).toEqual(expected);
});

test.each([
  ['<If "%{HTTP_HOST} == \'a\'">\nModPagespeed off\n</If>', 'not applied: it is within the <If> of line 1'],
  ['<Directory /opt/site>\nModPagespeed off\n</Directory>', 'without a DocumentRoot'],
  [
    '<Location /a>\nModPagespeedDomain b.test\n</Location>',
    'Wax supports this only for the whole proxy, and applies it there',
  ],
  ['<If "%{HTTP2} != \'on\'">\nModPagespeed off\n</If>', 'cannot be on for one protocol'],
  ['pagespeed on;\npagespeed LoadFromFile "https://$host/" $document_root;', 'a variable whose value only nginx knows'],
  ['limit_except GET {\npagespeed off; }', 'it is within the limit_except of line 1'],
  ['pagespeed on;\ninclude missing/*.conf;', 'there is no missing/*.conf here'],
  ['ModPagespeed on\nHeader set A b\n\nHeader unset C\nListen 80', '(lines 2, 4-5): Header, Listen'],
])('the unsupported part of %j is reported', async (text, message) => {
  const { warnings, settings } = await importText(text);
  expect([warnings.length, warnings[0].slice(0, 4), settings.disabled]).toEqual([1, 'f:2:', false]);
  expect(warnings[0]).toContain(message);
});

test("the manual's syntax errors are tolerated: a semicolon in Apache's syntax, and a comment after a value", async () => {
  expect(await importedSettings('ModPagespeedDisallow "*a";\nModPagespeedCssInlineMaxBytes 5 # small')).toEqual({
    implicitCacheTtlMs: 300_000,
    allowDisallow: [{ disallow: '*a' }],
    cssInlineMaxBytes: 5,
  });
});

test("IISpeed's syntax, which has no semicolons, is read too", async () => {
  expect(await importedSettings('pagespeed standby # for now\r\npagespeed CacheFragment a ')).toEqual({
    implicitCacheTtlMs: 300_000,
    stealthMode: true,
    cacheFragment: 'a',
  });
});

test('included files are read, and their errors are reported with their own file name', async () => {
  const main = saveFile('server { pagespeed on; include conf.d/*.conf; }');
  const folder = join(dirname(main), 'conf.d');
  mkdirSync(folder);
  const part = saveFile('pagespeed CssInlineMaxBytes 5;', 'a.conf', folder);
  expect(await loadSettings(main, '')).toMatchObject({ settings: { cssInlineMaxBytes: 5 }, files: [main, part] });

  saveFile('\npagespeed CssInlineMaxBytes big;', 'a.conf', folder);
  await expect(loadSettings(main, '')).rejects.toThrow(`${part}:2: pagespeed CssInlineMaxBytes`);
  saveFile('include conf.d/a.conf;', 'a.conf', folder);
  await expect(loadSettings(main, '')).rejects.toThrow('includes itself');
});

test("Apache's Define is expanded, and a variable that only the server knows is reported", async () => {
  const use = (name) => `\${${name}}`;
  const { written, warnings } = await importText(`Define Q 70
    <IfDefine DEV>
      Define HOST dev.test
    </IfDefine>
    ModPagespeedJpegRecompressionQuality ${use('Q')}
    ModPagespeedDomain ${use('HOST')}
    <Location ${use('ADMIN')}>
      ModPagespeed off
    </Location>`);
  expect(written).toEqual({ implicitCacheTtlMs: 300_000, jpegRecompressionQuality: 70 });
  expect(warnings.join('\n')).toMatch(/^f:6: .*only Apache knows .*HOST.*\nf:8: .*only Apache knows .*ADMIN[^\n]*$/);
});

import { expect, test } from 'vitest';
import { parseSettings } from '../../../../proxy/config/load.ts';
import { importText } from './settings-files.ts';

const config = (attributes, content = '') => `<wax:configuration\n${attributes}>${content}</wax:configuration>`;
const inRule = (content) => `<rules><add path="a"><transformations>${content}</transformations></add></rules>`;

/** The settings of a file, without those that an empty wax.config also gets. */
async function explicitSettings(text) {
  const { written, warnings } = await importText(text);
  const { profile, includeFromDomains, implicitCacheTtlMs, ...rest } = written;
  expect([profile[0], includeFromDomains, implicitCacheTtlMs, warnings]).toEqual(['safe', 'ThisDomain', 300_000, []]);
  return rest;
}

test.each([
  ['enabled="False" runMode="production"', { disabled: true, runMode: 'production' }],
  ['STEALTHMODE=”true” virtualRoot=‘/a’', { stealthMode: true, virtualRoot: '/a' }],
  ['cachePath="" rewriteToCdn="" loopbackPort=""', {}],
  ['jpegQuality="70"', { imageRecompressionQuality: 70 }],
  ['jpegImageQuality="70"', { imageRecompressionQuality: 70 }],
  ['maxInlineImageSize="9"', { cssImageInlineMaxBytes: 9 }],
  ['maxCssInlineSize="9"', { cssImageInlineMaxBytes: 9 }],
  ['combineImages="True"', { filters: ['+combine_images'] }],
  ['combineImages="None" autoVersionUrls="False"', { filters: ['-combine_images', '-extend_cache'] }],
  ['shrinkCss="False"', { filters: ['-rewrite_css', '-inline_images'] }],
  [
    'combineHeadScripts="all" headScriptInsertionPoint="bodyEnd"',
    {
      combineHeadScripts: 'All',
      combineBodyScripts: 'None',
      headScriptInsertionPoint: 'BodyEnd',
      filters: ['+combine_javascript'],
    },
  ],
  [
    'pageExecutionTimeout="2" httpFetchTimeout="300" cacheMaxMemory="2"',
    { originTimeoutMs: 2000, fetchTimeoutMs: 300, maxMemoryCacheBytes: 2_097_152 },
  ],
  [
    'compressableMimeTypes="text/css,\n application/x-\n javascript," cacheableMimeTypes=""',
    { compressableMimeTypes: ['text/css', 'application/x-javascript'], cacheableMimeTypes: [] },
  ],
  ['suppressedErrorCodes="WAXERR_2007,"', { suppressedErrorCodes: [2007] }],
  [
    'loopbackPort="81" loopbackHostHeader="a.test"',
    {
      mapOriginDomain: ['http://*', 'https://*'].map((from) => ({
        from,
        to: 'http://127.0.0.1:81',
        hostHeader: 'a.test',
      })),
    },
  ],
])('%j is applied', async (attributes, expected) => {
  expect(await explicitSettings(config(attributes))).toEqual(expected);
});

test.each([
  ['<clear/>', { type: 'clear' }],
  ['<insert> <![CDATA[ <a> ]]> </insert>', { type: 'insert', content: ' <a> ' }],
  [
    '<insertUrl insertionPoint="start" url="/a.js?a&amp;b&c"/>',
    { type: 'insertUrl', insertionPoint: 'Start', url: '/a.js?a&b&c' },
  ],
  [
    '<replace pattern="(?s)(?<a>.)(b)">$1 &lt;</replace>',
    { type: 'replace', pattern: '(?<a>[^])(b)', content: '$2 <' },
  ],
  [
    '<autoUrlVersion urlBase="self" pattern="“(?&lt;url&gt;.*?)”" />',
    { type: 'autoUrlVersion', urlBase: 'Self', pattern: '“(?<url>.*?)”' },
  ],
  ['<clearElement name="script" skip="1" take="2"/>', { type: 'clearElement', name: 'script', skip: 1, take: 2 }],
  [
    '<insertElement name="style" removeContainer="True">a</insertElement>',
    { type: 'insertElement', name: 'style', removeContainer: true, content: 'a' },
  ],
  [
    '<insertHtml insertionPoint="HeadEnd">a</insertHtml>',
    { type: 'insertHtml', insertionPoint: 'HeadEnd', content: 'a' },
  ],
  ['<removeElement name="link" id="media=print"/>', { type: 'removeElement', name: 'link', id: 'media=print' }],
  [
    '<moveElement name="script" insertionPoint="BodyEnd"/>',
    { type: 'moveElement', name: 'script', insertionPoint: 'BodyEnd' },
  ],
  [
    '<replaceElement name="script" pattern="red"/>',
    { type: 'replaceElement', name: 'script', pattern: 'red', content: '' },
  ],
])('the transformation %s is applied', async (element, expected) => {
  expect((await explicitSettings(config('', inRule(element)))).rules).toEqual([
    { path: 'a', transformations: [expected] },
  ]);
});

test("a set's settings become a rule for each member, which keeps the settings of the file's own rule", async () => {
  const { rules, resourceSets } = await explicitSettings(
    config(
      '',
      `<resourceSets><set type="StyleSheetSet" proxyCacheable="True"><add path="/a.css" groupName="g"/></set></resourceSets>
       <rules><add path=".css" httpCompression="Off" groupName="other"/></rules>`,
    ),
  );
  expect(resourceSets).toEqual([{ type: 'StyleSheetSet', paths: ['/a.css'] }]);
  expect(rules[0]).toEqual({
    path: '/a.css',
    matchType: 'Wildcard',
    httpCompression: 'Off',
    proxyCacheable: true,
    groupName: 'g',
  });
});

test('a set is used even if its kind is not otherwise combined, but not for an excluded resource', async () => {
  const sets = '<set type="GifImageSet"><add path="/a.gif" size="16 X 16"/><add path="/b.gif"/></set>';
  const rule = '<add path="b.gif" action="Exclude"/>';
  const { rules, imageSets } = await explicitSettings(
    config('', `<resourceSets>${sets}</resourceSets><rules>${rule}</rules>`),
  );
  expect(imageSets).toEqual([{ format: 'gif', images: [{ path: '/a.gif', size: '16x16' }, { path: '/b.gif' }] }]);
  expect(rules).toEqual([
    { path: '/a.gif', matchType: 'Wildcard', filters: ['+combine_images'] },
    { path: 'b.gif', action: 'Exclude' },
  ]);
});

test('a rule can include a resource that Wax disallows by default', async () => {
  const { allowDisallow } = await explicitSettings(
    config('', '<rules><add path="scriptaculous.js" action="Include"/></rules>'),
  );
  expect(allowDisallow).toEqual([{ allow: '*scriptaculous.js*' }]);
});

test.each(['mode="Safe"', 'safeMode="True"'])('%s restricts the filters to the safe profile', async (attribute) => {
  const { settings, warnings } = await importText(config(`${attribute} combineImages="All"`));
  expect(settings).toEqual(
    parseSettings({ implicitCacheTtlMs: 300_000, profile: 'safe', includeFromDomains: 'ThisDomain' }),
  );
  expect(warnings).toEqual(['f:2: combineImages: not applied: Safe mode overrides this.']);
});

test('a profile is found by its name', async () => {
  expect((await importText(config('profile="SharePoint2007"'))).settings.profile).toEqual(['safe', 'sharepoint']);
});

test.each([
  ['combineInlinedCssImages="PerStylesheet"', '', 'MHTML'],
  ['licenseKey="a"', '', 'needs no licence'],
  ['isapiMode="True"', '', 'ISAPI'],
  ['runAsProxy="False"', '', 'Wax is a proxy'],
  ['contentType="text/css"', '', 'belongs in a rule'],
  ['colourOfTheLogo="orange"', '', 'not an attribute of <configuration> that Wax knows'],
  ['', '<cluster cacheMode="Shared"/>', 'without redisServer or a common cachePath'],
  ['', '<cluster cacheMode="Replicated"/>', 'without redisServer, through which nodes replicate'],
  ['', '<telemetry/>', 'not an element within <configuration> that Wax knows'],
  ['', '<rules><add path="a" stealthMode="True"/></rules>', 'belongs on <wax:configuration>'],
  ['', '<rules><add path="a" httpFetchTimeout="1"/></rules>', 'only for the whole proxy'],
  ['', '<rules><add path="(.gif|.jpg)"/></rules>', 'add matchType="Regex"'],
  ['', '<searchEngineCrawlers><add userAgent="a"><b/></add></searchEngineCrawlers>', '<b>: not applied'],
  ['', inRule('<removeElement name="a" insertionPoint="BodyEnd"/>'), 'treated as <moveElement>'],
  ['', inRule('<removeElement name="a" pattern="(?(a)b)"/>'), 'its pattern cannot be used'],
])('%s%s is reported with its line', async (attributes, content, message) => {
  const { warnings } = await importText(config(attributes, content));
  expect(warnings.find((warning) => warning.includes(message))).toMatch(/^f:2: /);
});

test.skipIf(process.platform === 'win32')('a Windows path makes no folder on another system', async () => {
  const { settings, warnings } = await importText(config(String.raw`cachePath="C:\WaxCache"`));
  expect([settings.cachePath, warnings]).toEqual([undefined, [expect.stringContaining('is a path on Windows')]]);
});

test.each([
  ['stealthMod="True"', '', 'f:2: stealthMod: is not an attribute of <configuration>. Did you mean "stealthMode"?'],
  ['combineStyleSheets="Consecutiv"', '', 'Did you mean "Consecutive"?'],
  ['enabled="Maybe"', '', 'f:2: enabled: must be on or off'],
  ['\njpegQuality="170"', '', 'f:3: jpegQuality: expected number to be <=100'],
  ['jpegQuality="70" jpegImageQuality="60"', '', 'is another name for jpegQuality'],
  ['size="1x1" size="2x2"', '', 'f:2: size: is set twice'],
  ['enabled=True', '', 'f:2: <wax:configuration>: expected name="value"'],
  ['', '<rule/>', 'Did you mean "rules"?'],
  ['', '<rules>\n<add action="Strip"/></rules>', 'f:3: <add>: needs the attribute path'],
  ['', '<rules>\n<add path="(" matchType="Regex"/></rules>', 'f:3: <add>: is not a regular expression'],
  ['', '<rules>\n<add path="a">\n</rules>', 'f:4: </rules> does not close the <add> of line 3'],
  ['', inRule('\n<insertHtml>a</insertHtml>'), 'f:3: <insertHtml>: insertionPoint: must be "HeadStart"'],
  ['', inRule('<replce pattern="a"/>'), 'Did you mean "replace"?'],
  ['', '<system.web/>', 'is not the <wax:configuration> of a wax.config'],
])('the error in %s%s is reported', async (attributes, content, message) => {
  await expect(importText(config(attributes, content))).rejects.toThrow(message);
});

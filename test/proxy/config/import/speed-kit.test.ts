import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { load } from 'cheerio';
import { expect, test } from 'vitest';
import { loadSettings } from '../../../../proxy/config/load.ts';
import { compileRules } from '../../../../shared/rules/evaluate.ts';
import { createTempFolder } from '../../../support/cleanup.ts';
import { importedSettings, importText, saveFile } from './settings-files.ts';

const AGENTS = [
  'Edge/18.17763',
  'Chrome/9 Safari',
  'Chrome/69 Safari',
  'Chrome/70 Mobile',
  'chrome/156',
  'Chrome/156 Edge/18',
  'iPhone Safari',
  'MSIE 11',
  'curl',
];

test.each([
  '/Edge\\/18\\.17763/.test(ua)',
  '!/chrome/i.test(ua)',
  '/safari/i.test(ua) && !/Chrome/.test(ua)',
  'ua.includes("MSIE") || (ua.indexOf("Safari") > -1 && ua.indexOf("iPhone") !== 0)',
  '~ua.toLowerCase().indexOf("mobile")',
  '["Edge", "MSIE"].some((name) => new RegExp(name + "[/ ]").test(ua))',
  'Number(ua.match(/Chrome\\/(\\d+)/)?.[1] ?? 999) < 70',
  '(function () { var m = /Chrome\\/(\\d+)/.exec(ua); if (!m) return false; return 69 == m[1] || parseInt(m[1], 10) > 100; })()',
  '/(?<name>Chrome)/.test(ua) && /(?<name>Edge)/.test(ua)',
  'ua === "curl" ? true : ua.search(/edge/i) >= 0',
])('disabled: %s applies to the same user agents as in a browser', async (expression) => {
  const { settings } = await importText(
    `const ua = navigator.userAgent; window.speedKit = { disabled: ${expression} };`,
  );
  const evaluate = compileRules(settings);
  const url = new URL('https://a.test/');
  const isDisabled = (userAgent) => evaluate({ url, kind: 'page', cookies: [], userAgent }, url).action === 'Disable';
  const inBrowser = AGENTS.filter(new Function('ua', `return ${expression}`));
  expect(inBrowser).not.toEqual([]);
  expect(AGENTS.filter(isDisabled)).toEqual(inBrowser);
});

const PAGES = {
  desktop: '<html><meta name="device" content="desktop"><body class="wide"><nav></nav>',
  mobile:
    '<html data-device="mobile"><meta name="device" content="mobile"><body class="a is-mobile"><nav id="burger"></nav>',
  tablet: '<html data-device="tablet"><meta name="device" content="tablet"><body class="touch"><nav></nav>',
};

test.each([
  'if (doc.querySelector(".mobile,.is-mobile")) return "mobile"; return doc.querySelectorAll(".touch").length > 0 ? "tablet" : "desktop"',
  'return !doc.body.classList.contains("wide") ? (doc.getElementById("burger") ? "mobile" : "tablet") : "desktop"',
  'const meta = doc.querySelector("meta[name=device]"); return meta ? meta.getAttribute("content") : "desktop"',
  'return doc.documentElement.dataset.device || "desktop"',
  'if (doc.querySelector("nav") && /touch/.test(doc.body.className)) return "tablet"; return doc.body.className.includes("mobile") ? "mobile" : "desktop"',
])('detectDevice with %j detects the device of each page', async (body) => {
  const { detectDevice } = await importedSettings(`window.speedKit = { detectDevice(doc) { ${body} } };`);
  const deviceOf = (html) => detectDevice.find(({ selector }) => !selector || load(html)(selector).length > 0).device;
  expect(Object.values(PAGES).map(deviceOf)).toEqual(Object.keys(PAGES));
});

test.each([
  'var speedKit = { split: 1 / 2, }',
  '(function (w) { "use strict"; var share = 0.5; w["speedKit"] = Object.assign({}, { split: share }); })(window);',
  'window.speedKit = window.speedKit || {}; speedKit.split = 0.5;',
  'const base = { split: 0 }; for (let i = 0; i < 2; i++) base.split += 0.25; self.speedKit = { ...base };',
  '<head>\n<script src="a.js"></script><script>\nwindow.speedKit = { split: 0.5 }\n</script>\n</head>',
  'window.speedKit = { split: “0.5”, disabled: False };',
  'if ("serviceWorker" in navigator) window.speedKit = { split: 0.5 };',
])('%j is interpreted', async (script) => {
  expect(await importedSettings(script)).toEqual({ split: 0.5 });
});

test.each([
  ['speedKit = { dynamicBlocks: ["#a", { selector: "#b" }] }', ['#a', '#b']],
  ['speedKit = {}; dynamicBlocks = { blocks: [{ selector: "#a" }] }', ['#a']],
  ['speedKit = {}; window.dynamicBlockConfig = {}', ['.speed-kit-dynamic']],
])('%s enables instant pages, with the blocks %j', async (script, dynamicBlocks) => {
  expect(await importedSettings(script)).toEqual({ dynamicBlocks, instantPages: [{ pathname: '/' }] });
});

test("a static site's enabled pages become instant pages, and any other site gets a notice", async () => {
  const { instantPages } = await importedSettings(
    'speedKit = { preloadDynamicBlocks: false, enabledSites: [{ pathname: "/a" }] }',
  );
  expect(instantPages).toEqual([{ pathname: ['/a'] }]);
  expect((await importText('speedKit = {}')).warnings).toEqual([expect.stringContaining('dynamicBlocks')]);
});

test.each([
  ['appName: APP', "appName: not applied: it is for Speed Kit's own service"],
  ['disabled: document.cookie.includes("a")', 'disabled: not applied: it depends on document.cookie'],
  ['split: Math.random()', 'split: not applied: it depends on Math'],
  ['split: /a/.test(navigator.userAgent) ? 0 : 1', 'split: differs by user agent'],
  ['blacklist: [{ host: HOST, pathname: "/" }]', 'blacklist.host: not applied: it depends on HOST'],
  ['whitelist: [{ host: [window.location.hostname] }]', 'is treated as any host'],
  ['whitelist: [{ contentType: ["feed", "image"] }]', '"feed": not applied'],
  ['split: 0,\nsplit: 1', 'not applied: line 3 sets split again'],
  ['image: { crop: true }', 'image.crop: not applied'],
  ['detectDevice: (doc) => doc.title', 'detectDevice: not applied: it depends on the document.title'],
  ['fetchOriginInterval: 3', 'it is not a setting of Speed Kit that Wax knows'],
])('%s is reported with its line', async (property, message) => {
  const { warnings } = await importText(`window.speedKit = { preloadDynamicBlocks: false,\n${property}\n};`);
  expect(warnings.find((warning) => warning.includes(message))).toMatch(/^f:2: /);
});

test.each([
  ['enableSites: []', 'f:2: enableSites: is not a setting of Speed Kit. Did you mean "enabledSites"?'],
  ['blacklist: [{ pathnam: "/a" }]', 'f:2: blacklist.pathnam: is not a property. Did you mean "pathname"?'],
  ['blacklist: [{ host: "a" },\n{ pathname: "a" }]', 'f:3: blacklist.pathname: must start with /'],
  ['blacklist: [{ contentType: "images" }]', 'Did you mean "image"?'],
  ['split: 50', 'f:2: split: expected number to be <=1'],
  ['split: 1 split: 2', 'f:2: this is not JavaScript: Unexpected token'],
])('the error in %j is reported', async (property, message) => {
  await expect(importText(`window.speedKit = {\n${property}\n};`)).rejects.toThrow(message);
});

test.each(['speed-kit.js', 'speed-kit.mjs', 'speed-kit.cjs'])(
  '%s is never run, even if it has an export',
  async (name) => {
    const trace = join(createTempFolder(), 'ran');
    const write = `process.getBuiltinModule("fs").writeFileSync(${JSON.stringify(trace)}, "")`;
    const script = [
      'globalThis.speedKit = { split: 0.5, preloadDynamicBlocks: false };',
      `${write};`,
      `speedKit.constructor.constructor(${JSON.stringify(write)})();`,
      `[].map.constructor(${JSON.stringify(write)})();`,
      name.endsWith('.mjs') ? 'export default speedKit;' : 'module.exports = speedKit;',
      'speedKit.split.__proto__.polluted = true;',
    ];
    const { settings, notices } = await loadSettings(saveFile(script.join('\n'), name), '');
    expect([settings.split, existsSync(trace), (1).polluted]).toEqual([0.5, false, undefined]);
    expect(notices.map(({ position: place }) => place.line)).toEqual([2, 3, 4, 5, 6]);
  },
);

test.each([
  'for (;;) {}',
  '(function again() { again(); })(); function again() { again(); }',
  'var a = "a"; for (;;) a += a;',
  'var a = [1]; for (;;) a = [...a, ...a];',
  'var a = [1]; for (const item of a) a.push(item);',
  'var a = []; for (let i = 0; i < 60; i++) a = [a, a]; speedKit.blacklist = a;',
  'var a = []; a.push(a); speedKit.blacklist = a;',
  `speedKit.split = ${'['.repeat(20_000)}`,
  'for (let i = 0; i < 99; i++) if (navigator.userAgent.includes("a" + i)) speedKit.split = 1;',
])('a script that loops or grows without end is stopped: %#', async (script) => {
  await expect(importText(`speedKit = {};\n${script}`)).rejects.toThrow(/^f:.*(cannot be read|not JavaScript)/);
});

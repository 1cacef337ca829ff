import { expect, test } from 'vitest';
import { redactUrl } from '../../../../proxy/base/http/redaction.ts';
import { redactReport } from '../../../../proxy/compare/output/secrets.ts';
import { formatTerminalSummary } from '../../../../proxy/compare/output/terminal.ts';
import { writeOutputs } from '../../../../proxy/compare/output/write.ts';
import { reportSchema } from '../../../../proxy/compare/report.ts';
import { createTempFolder } from '../../../support/cleanup.ts';
import {
  headersOf,
  OUTPUTS,
  readOutput,
  SITE,
  samplePage,
  sampleRecord,
  sampleReport,
  sampleRequest,
  sampleResource,
  sampleView,
} from './sample.ts';

const withRequest = (changes, page = {}) =>
  sampleReport([samplePage({ first: sampleView({ requests: [sampleRequest('/api', changes)] }), ...page })]);

test.each([
  ['https://ann:p@ss@shop.example/a@b', 'https://shop.example/a@b'],
  ['/?access_token=abc&page=2', '/?access_token=REDACTED&page=2'],
  ['/?apiKey=abc&X-Amz-Signature=abc&code=abc', '/?apiKey=REDACTED&X-Amz-Signature=REDACTED&code=REDACTED'],
  ['/#id_token=abc', '/#id_token=REDACTED'],
  ['/cart;jsessionid=abc', '/cart;jsessionid=REDACTED'],
  ['/?PageSpeedStickyQueryParameters=abc', '/?PageSpeedStickyQueryParameters=REDACTED'],
  ['/?ModPagespeedRequestOptionOverride=abc', '/?ModPagespeedRequestOptionOverride=REDACTED'],
  ['/?t=9f86d081884c7d659a2feaa0c55ad015', '/?t=REDACTED'],
  ['/?next=/a?token=abc', '/?next=/a?token=REDACTED'],
  ['/?next=%2Fa%3Ftoken%3Dabc%26page%3D2', '/?next=%2Fa%3Ftoken%3DREDACTED%26page%3D2'],
  ['/?user%5Bpassword%5D=%zz', '/?user%5Bpassword%5D=REDACTED'],
  ['/reset/eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2ln', '/reset/REDACTED'],
])('the secret in %s is redacted, and a second pass changes nothing', (url, cleaned) => {
  expect(redactUrl(url)).toBe(cleaned);
  expect(redactUrl(cleaned)).toBe(cleaned);
});

test.each([
  '/?author=ann&keyword=monkey&zipcode=12345',
  '/?product=red-running-shoes-size-42-spring-2026',
  '/app.js?wax-srv=9f86d081884c7d659a2feaa0c55ad015',
  '/app.9f86d081884c7d659a2feaa0c55ad015.js?q=a%20b+c%',
])('%s contains no secret, and is unchanged', (url) => {
  expect(redactUrl(url)).toBe(url);
});

test('no output contains a secret, wherever it was in the report', async () => {
  const request = {
    requestHeaders: headersOf({
      cookie: 'lang=en; session=hush0001',
      authorization: `Basic ${btoa('ann:hush0002')}`,
      'x-staging': 'hush0003',
      'user-agent': 'hush-agent',
      referer: `${SITE}/?token=hush4`,
    }),
    responseHeaders: headersOf({
      'set-cookie': 'a=1; Path=/\nfresh=hush0005; HttpOnly',
      location: `https://ann:hush6@shop.example/?sig=hush7`,
      'x-csrf-token': 'hush8',
    }),
  };
  const report = withRequest(request, {
    url: `${SITE}/?PageSpeedRequestOptionOverride=hush9`,
    title: 'Hello hush0001',
    differences: [
      { kind: 'console', message: 'Sent hush0002, hush0003, hush0005 and hush-agent with Bearer hush-0000-0010' },
      { kind: 'text', message: 'It reads {"apiKey": "hush11"}', b: 'password=hush12', url: `${SITE}/?auth=hush13` },
    ],
    records: sampleRecord([
      sampleResource('/a.js?key=hush14', 'script', 9, 9, ['inline_javascript', 'left', 'at /?sid=hush15']),
    ]),
  });
  const folder = createTempFolder();
  await writeOutputs(report, folder, ['hush-agent']);

  for (const name of OUTPUTS) expect(readOutput(folder, name).match(/.{0,40}hush[-\d].*/g), name).toBeNull();
  expect(readOutput(folder, 'a.har')).not.toContain(btoa('ann:hush0002'));
  expect(formatTerminalSummary(report, ['hush-agent'])).not.toContain('hush');
  expect(report.pages[0].title).toBe('Hello hush0001');
});

test('a report without secrets is unchanged', () => {
  expect(redactReport(sampleReport())).toEqual(sampleReport());
});

test("an ordinary word in a cookie or header corrupts neither the report's format nor the page's URL", () => {
  const cookie = `device=desktop; last=${encodeURIComponent(`${SITE}/`)}; host=shop.example; seen=2026-03-01T10:00:00.000Z`;
  const cleaned = redactReport(withRequest({ requestHeaders: headersOf({ cookie }) }), [
    'desktop',
    'faster',
    'speedIndex',
    'example',
  ]);
  expect(reportSchema.parse(cleaned).pages[0]).toMatchObject({ url: `${SITE}/`, device: 'desktop' });
  expect(cleaned.startedAt).toBe('2026-03-01T10:00:00.000Z');
});

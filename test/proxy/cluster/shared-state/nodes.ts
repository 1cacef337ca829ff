import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createTempFolder } from '../../../support/cleanup.ts';
import { bigCss, bigJs, html, links, urlsIn } from '../../../support/content.ts';
import { startOrigin } from '../../../support/origin.ts';
import { runWax } from '../../../support/wax.ts';

let clusterCount = 0;

/**
 * The settings of a new cluster. The timeout is long, so that a slow Redis on a busy machine is not taken for a miss.
 */
export function clusterSettings(redisServer, more = {}) {
  const generousTimeouts = { redisTimeoutMs: 20_000, redisReconnectionDelayMs: 20 };
  return { redisServer, redisKeyPrefix: `fleet${++clusterCount}`, ...generousTimeouts, ...more };
}

export function startSite(more = {}) {
  return startOrigin({
    '/': html(links('a.css', 'b.css'), '<script src="app.js"></script>'),
    '/a.css': bigCss('.a { top: 0 }'),
    '/b.css': bigCss('.b { top: 0 }'),
    '/app.js': bigJs(),
    ...more,
  });
}

/** The URL of the page's stylesheet bundle, which only a node with the right signing key can serve. */
export async function fetchBundleUrl(wax, site) {
  return urlsIn((await wax.visit(site.url)).text, site.url).find((url) => url.includes('/wax.axd/cache/'));
}

export async function redisUsage(wax) {
  return (await wax.api('GET cache')).json.redis;
}

export function writeSettingsFile(settings) {
  const file = join(createTempFolder(), 'wax.config.json');
  writeFileSync(file, JSON.stringify(settings));
  return file;
}

/** Runs a command as if on a machine that has only the cluster's settings. */
export function runWaxWithSettings(settings, ...args) {
  return runWax([...args, '--config', writeSettingsFile(settings)]);
}

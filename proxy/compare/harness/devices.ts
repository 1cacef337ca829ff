// The screen sizes and user agents of the emulated devices.
import type { BrowserContextOptions } from 'playwright-core';
import type { DeviceName } from '../report.ts';

export const DEVICES = {
  desktop: { width: 1280, height: 800, scale: 1, platform: 'Windows NT 10.0; Win64; x64' },
  phone: { width: 412, height: 823, scale: 2, platform: 'Linux; Android 10; K' },
} as const satisfies Record<DeviceName, object>;

/** Overrides the user agent, because headless Chrome identifies itself in it and some sites reject that. */
export function buildDeviceEmulation(device: DeviceName, browserVersion: string): BrowserContextOptions {
  const { width, height, scale, platform } = DEVICES[device];
  const isMobile = device === 'phone';
  const product = `Chrome/${Number.parseInt(browserVersion, 10)}.0.0.0 ${isMobile ? 'Mobile ' : ''}Safari/537.36`;
  return {
    viewport: { width, height },
    deviceScaleFactor: scale,
    isMobile,
    hasTouch: isMobile,
    userAgent: `Mozilla/5.0 (${platform}) AppleWebKit/537.36 (KHTML, like Gecko) ${product}`,
  };
}

// Detects the device type (desktop, tablet, mobile) from a user agent, or from the page that the origin sent.
import type { Cheerio, CheerioAPI } from 'cheerio';
import type { DetectorElement, DeviceDetector } from '../../settings/detect-device.ts';

type AnyNode = Parameters<CheerioAPI['contains']>[0];

const DESKTOP = 'desktop';

export function detectDeviceFromUserAgent(userAgent: string): string {
  if (/iPad|Tablet/.test(userAgent)) return 'tablet';
  if (/Mobi|iPhone/.test(userAgent)) return 'mobile';
  return userAgent.includes('Android') ? 'tablet' : DESKTOP;
}

function toDetectorElement($: CheerioAPI, selection: Cheerio<AnyNode>): DetectorElement {
  const querySelectorAll = (selector: string): DetectorElement[] =>
    selection
      .find(selector)
      .toArray()
      .map((found) => toDetectorElement($, $(found)));
  return {
    get textContent() {
      return selection.text();
    },
    className: selection.attr('class') ?? '',
    classList: { contains: (name) => selection.hasClass(name) },
    getAttribute: (name) => selection.attr(name) ?? null,
    querySelector: (selector) => querySelectorAll(selector)[0] ?? null,
    querySelectorAll,
  };
}

export function detectDeviceFromPage($: CheerioAPI, detector: DeviceDetector): string {
  if (typeof detector !== 'function')
    return detector.find(({ selector }) => !selector || $(selector).length > 0)?.device ?? DESKTOP;
  return String(
    detector({
      ...toDetectorElement($, $.root()),
      documentElement: toDetectorElement($, $('html')),
      body: toDetectorElement($, $('body')),
    }) || DESKTOP,
  );
}

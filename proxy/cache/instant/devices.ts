// Detects the device type (desktop, tablet, mobile) from a user agent, or from the page that the origin sent.
import type { Cheerio, CheerioAPI } from 'cheerio';

/** The subset of the DOM API that a `detectDevice` function can use. */
export interface DetectorElement {
  readonly textContent: string;
  readonly className: string;
  readonly classList: { contains(name: string): boolean };
  getAttribute(name: string): string | null;
  querySelector(selector: string): DetectorElement | null;
  querySelectorAll(selector: string): DetectorElement[];
}

export type DetectDeviceFunction = (
  document: DetectorElement & { documentElement: DetectorElement; body: DetectorElement },
) => string;
export type DeviceDetector = DetectDeviceFunction | readonly { readonly selector?: string; readonly device: string }[];
type AnyNode = Parameters<CheerioAPI['contains']>[0];

export const DESKTOP = 'desktop';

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

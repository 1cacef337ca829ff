// Reads the client's image capabilities from its headers, and turns the `image` setting into filter adjustments.

import type { FilterAdjustment } from '../../../shared/filters/filter-config.ts';
import type { FilterOptions } from '../../../shared/filters/options.ts';
import { compileMatch, type RuleInput } from '../../../shared/rules/matching.ts';
import { parseAcceptHeader } from '../../base/http/content-coding.ts';
import type { HeaderList } from '../../base/http/headers.ts';
import type { ClientCapabilities } from '../../optimize/index.ts';
import { IMAGE_SWITCHES } from '../../optimize/index.ts';
import type { ImageSettingOptions } from '../../settings/groups/images.ts';
import type { Settings } from '../../settings/schema.ts';

const NAMED_QUALITIES: Record<string, Partial<FilterOptions>> = {
  low: { imageRecompressionQuality: 65, imageQualityTarget: 55 },
  medium: { imageRecompressionQuality: 85, webpRecompressionQuality: 80, imageQualityTarget: 70 },
  high: { imageRecompressionQuality: 92, imageQualityTarget: 85 },
};

export function parseClientCapabilities(request: HeaderList): ClientCapabilities {
  const accepted = parseAcceptHeader(request.get('accept') ?? '');
  return {
    webp: accepted.includes('image/webp'),
    avif: accepted.includes('image/avif'),
    savesData: /^on\b/i.test(request.get('save-data') ?? ''),
    // The user agent would be more precise, but varying on it would cache a copy for every version of every browser.
    isPhone: request.get('sec-ch-ua-mobile') === '?1',
  };
}

function toAdjustment({ quality, ...formats }: ImageSettingOptions): FilterAdjustment {
  const filtersSetTo = (isEnabled: boolean): string[] =>
    Object.entries(IMAGE_SWITCHES).flatMap(([name, filters]) =>
      formats[name as keyof typeof IMAGE_SWITCHES] === isEnabled ? filters[isEnabled ? 'on' : 'off'] : [],
    );
  return {
    enable: filtersSetTo(true),
    disable: filtersSetTo(false),
    options: typeof quality === 'number' ? { imageRecompressionQuality: quality } : NAMED_QUALITIES[quality ?? ''],
  };
}

/** Compiles the `image` setting into the filter adjustments for each URL. If several entries match, the last wins. */
export function compileImageRules({ image = [] }: Settings): (subject: RuleInput) => FilterAdjustment[] {
  const entries = (Array.isArray(image) ? image : [{ rules: undefined, options: image }]).map(({ rules, options }) => ({
    conditions: rules?.map(compileMatch),
    adjustment: toAdjustment(options),
  }));
  return (subject) =>
    entries
      .filter(({ conditions }) => subject.kind === 'image' && (conditions?.some((matches) => matches(subject)) ?? true))
      .map(({ adjustment }) => adjustment);
}

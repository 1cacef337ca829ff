import type { FilterOptions, OptionName } from '../../../shared/filters/options.ts';
import type { ClientCapabilities } from './image-options.ts';

type Lossy = 'jpeg' | 'webp' | 'avif';

/** AVIF's quality scale is lower: at 65 it loses about as much as JPEG does at 85. */
const AVIF_OFFSET = 20;

/** The encoding quality of a format for one client. `option` is the setting to start from. */
export function qualityOf(
  format: Lossy,
  options: FilterOptions,
  capabilities: ClientCapabilities,
  option: OptionName = `${format}RecompressionQuality`,
): number {
  const general = options.imageRecompressionQuality - (format === 'avif' ? AVIF_OFFSET : 0);
  const usual = [options[option], options[`${format}RecompressionQuality`]].find((quality) => quality >= 0) ?? general;
  const ceilings = [
    capabilities.savesData ? options[`${format}QualityForSaveData`] : -1,
    capabilities.isPhone ? options[`${format}RecompressionQualityForSmallScreens`] : -1,
  ];
  return Math.max(1, Math.min(usual, ...ceilings.filter((quality) => quality >= 0)));
}

/** The request headers on which an image's bytes depend. */
export function imageVaryHeaders(options: FilterOptions): string[] {
  const formats: Lossy[] = ['jpeg', 'webp', 'avif'];
  const isConfigured = (ceiling: 'QualityForSaveData' | 'RecompressionQualityForSmallScreens'): boolean =>
    formats.some((format) => options[`${format}${ceiling}`] >= 0);
  return [
    'Accept',
    ...(isConfigured('QualityForSaveData') ? ['Save-Data'] : []),
    ...(isConfigured('RecompressionQualityForSmallScreens') ? ['Sec-CH-UA-Mobile'] : []),
  ];
}

export function maxPixelsOf(options: FilterOptions): number {
  return Math.max(1, Math.floor(options.imageResolutionLimitBytes / 4));
}

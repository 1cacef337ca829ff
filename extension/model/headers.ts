// Encodes the user's choices as request headers for the proxy.
import { formatWaxHeader, WAX_HEADER } from '../../shared/arm.ts';
import { OPTION_NAMES, optionParameterName } from '../../shared/filters/options.ts';
import {
  ENROL_PARAMETER,
  FILTERS_PARAMETER,
  type NameValuePair,
  OVERRIDE_PARAMETER,
} from '../../shared/filters/request-options.ts';
import type { ExtensionSettings, UserChoices } from './settings.ts';
import { tuningToPairs } from './tuning.ts';

/** Every header that `buildChoiceHeaders` can return. */
export const CHOICE_HEADER_NAMES = [
  WAX_HEADER,
  FILTERS_PARAMETER,
  ENROL_PARAMETER,
  OVERRIDE_PARAMETER,
  ...OPTION_NAMES.map(optionParameterName),
];

/** 32-bit FNV-1a. */
function hash(text: string): string {
  let value = 0x811c9dc5;
  for (const character of text) value = Math.imul(value ^ character.charCodeAt(0), 0x01000193);
  return (value >>> 0).toString(36);
}

/** The request headers for these choices. `X-Wax` includes a hash of the others, so it differs whenever they do. */
export function buildChoiceHeaders(
  { arm, stealth, group, tuning }: UserChoices,
  proxySettings: ExtensionSettings['terms'],
): Map<string, string> {
  const options: NameValuePair[] = arm === 'off' ? [] : tuningToPairs(tuning);
  if (arm === 'auto' && group !== null) options.push([ENROL_PARAMETER, group]);
  if (options.length > 0 && proxySettings.tokens.override)
    options.push([OVERRIDE_PARAMETER, proxySettings.tokens.override]);

  const tag = options.length > 0 ? hash(options.join()) : undefined;
  return new Map([[WAX_HEADER, formatWaxHeader({ arm, stealth: stealth || undefined, tag })], ...options]);
}

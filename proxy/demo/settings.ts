import type { Settings } from '../settings/schema.ts';
import { KILN_PATH } from './pages/kiln.ts';

/** Makes the shop's slow page an instant page, unless the user's settings already define instant pages. */
export function addShopInstantPage(settings: Settings, shopUrl: string): Settings {
  if (settings.instantPages.length > 0) return settings;
  return { ...settings, instantPages: [{ url: [new URL(shopUrl).host + KILN_PATH] }], dynamicBlocks: ['#cart-count'] };
}

import type { FilterCatalogue } from '../../../shared/filters/catalogue.ts';
import type { Filter, FilterFamily } from '../api/index.ts';
import { CSS } from './css/index.ts';
import { DELIVERY, DOMAINS } from './delivery/index.ts';
import { FONTS } from './fonts/index.ts';
import { HTML } from './html/index.ts';
import { IMAGES } from './images/index.ts';
import { HINTS, LOADING } from './loading/index.ts';
import { RETIRED } from './retired.ts';
import { SCRIPTS } from './scripts/index.ts';
import { SPRITES } from './sprites/index.ts';

/** In the order in which they run. Filters that remove a request come before those that only change its URL. */
export const FAMILIES: Readonly<Record<string, FilterFamily>> = {
  Stylesheets: CSS,
  Scripts: SCRIPTS,
  Sprites: SPRITES,
  Images: IMAGES,
  Fonts: FONTS,
  Loading: LOADING,
  Domains: DOMAINS,
  'Hints and critical CSS': HINTS,
  Delivery: DELIVERY,
  Markup: HTML,
};

const families = Object.values(FAMILIES);

export const FILTERS: readonly Filter[] = families.flatMap(({ filters }) => filters);

export const CATALOGUE: FilterCatalogue = {
  filters: FILTERS,
  compounds: Object.fromEntries(families.flatMap(({ compounds = {} }) => Object.entries(compounds))),
  retired: RETIRED,
};

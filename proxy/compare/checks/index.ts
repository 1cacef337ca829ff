import type { Check } from '../diff/check.ts';
import { appearanceCheck } from './appearance.ts';
import { journeyCheck } from './journey.ts';
import { pageErrorsCheck } from './page-errors.ts';

/** In the order in which their differences are reported: causes before symptoms. */
export const CHECKS: readonly Check[] = [journeyCheck, pageErrorsCheck, appearanceCheck];

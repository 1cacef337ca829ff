// Elements, text, layout and pixels that differ. The report draws its screenshots from the same diff.
import type { Check } from '../diff/check.ts';

export const appearanceCheck: Check = {
  compare: ({ snapshotDiff }) => snapshotDiff.differences,
};

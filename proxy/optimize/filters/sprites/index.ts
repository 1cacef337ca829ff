import type { FilterFamily } from '../../api/index.ts';
import { combineImages } from './combine-images.ts';
import { spriteImages } from './sprite-images.ts';

export const SPRITES: FilterFamily = {
  filters: [spriteImages, combineImages],
};

import type { Element, Filter } from '../../api/index.ts';
import { applied, isClassicScript, relationsOf } from '../../api/index.ts';

export const stripScripts: Filter = {
  name: 'strip_scripts',
  summary: 'Removes every script element that would run, and the links that preload scripts. Data blocks stay.',
  risk: 'Whatever the page does by script is gone. It shows what the scripts cost, and is not for visitors.',
  levels: [],
  exposes: ['scriptElement'],
  isNotForSpeed: true,
  shrinksPage: true,
  example: { before: '<script src="a.js"></script><p>Text', after: '<p>Text' },

  beforeLoad(flushWindow, page) {
    const isAllowed = (element: Element): boolean => page.allowsScript(stripScripts.name, element);
    const scripts = flushWindow
      .elements('script')
      .filter((tag) => isClassicScript(tag) || tag.keyword('type') === 'module')
      .filter(isAllowed);
    const preloads = flushWindow
      .elements('link')
      .filter((link) => relationsOf(link).includes('modulepreload') || link.keyword('as') === 'script')
      .filter(isAllowed);
    for (const element of [...scripts, ...preloads]) element.replaceWith('');
    return scripts.length > 0 ? applied(`removed ${scripts.length} of its scripts`) : undefined;
  },
};

import type { Filter, PageContext } from '../../api/index.ts';
import { applied, isClassicScript } from '../../api/index.ts';

const inHtml5 = new WeakSet<PageContext>();

export const pedantic: Filter = {
  name: 'pedantic',
  summary: 'Gives scripts and styles the `type` that HTML 4 demands, unless the doctype is that of HTML5.',
  risk: 'None. The page grows a little.',
  levels: [],
  exposes: ['markup'],
  isNotForSpeed: true,
  example: { before: '<script>go()</script>', after: '<script type="text/javascript">go()</script>' },

  finish(flushWindow, page) {
    if (flushWindow.spans('doctype').some(({ raw }) => /^<!doctype\s+html\s*>/i.test(raw))) inHtml5.add(page);
    if (inHtml5.has(page)) return;
    const untyped = flushWindow
      .elements('script', 'style')
      .filter(
        (element) => element.current('type') === undefined && (element.name === 'style' || isClassicScript(element)),
      );
    for (const element of untyped) element.set('type', element.name === 'style' ? 'text/css' : 'text/javascript');
    return untyped.length > 0 ? applied(`gave a type to ${untyped.length} of its scripts and styles`) : undefined;
  },
};

import type { Filter } from '../../api/index.ts';
import { applied, isClassicScript, skipped } from '../../api/index.ts';
import { whyInlineTextStays } from '../minifying.ts';
import { outlineBlock, readOutlinedBlock } from '../outlining.ts';
import { whyUrlMatters } from './script-element.ts';

export const outlineJavascript: Filter = {
  name: 'outline_javascript',
  summary: 'Moves large inline scripts into files that browsers may keep.',
  risk: 'A first view waits for one more file, and a copy of the page that outlives the cache loses that script.',
  levels: [],
  exposes: ['scriptElement', 'scriptText'],
  example: {
    before: '<script>/* 3,000 bytes or more */</script>',
    after: '<script src="/wax.axd/cache/NAME.js?wax-srv=HASH"></script>',
  },

  tags: ['script'],
  async element(script, page) {
    if (!isClassicScript(script) || script.has('src')) return;
    const { text, scope } = script;
    if (!text.trim() || Buffer.byteLength(text) < page.options.jsOutlineMinBytes) return;
    if (!scope.policy.allowsUrl('script', page.bundleFolder, script.attribute('nonce'))) {
      return skipped("the page's policy does not allow its URL");
    }
    const summary = page.summaryOf(script);
    if (summary?.readsOwnElement) return skipped('it reads its own element');
    const obstacle = whyInlineTextStays(script, page) ?? whyUrlMatters(summary);
    if (obstacle) return skipped(obstacle);

    script.set('src', await outlineBlock(text, 'script', outlineJavascript, page));
    script.text = '';
    return applied('moved into a file');
  },

  generate: (key: string, resources) => readOutlinedBlock('script', key, resources),
};

import { mediaTypeOf } from '../../../base/http/media-type.ts';
import type { Filter, JsMinifyOptions, ResourceContext } from '../../api/index.ts';
import { applied, decodeResource, longUrl, shortUrl, skipped } from '../../api/index.ts';
import { mangleJavascript } from './mangle-javascript.ts';

interface Spec {
  readonly file: string;
  readonly style?: JsMinifyOptions;
}

async function originalOf({ file, style }: Spec, resources: ResourceContext) {
  const url = longUrl(file, resources.origin);
  const { source } = await resources.original(url, 'script');
  const { text } = decodeResource(source.body, mediaTypeOf(source.headers).charset);
  return { url, source, text, codecs: resources.codecsFor(source), fingerprint: source.hash + JSON.stringify(style) };
}

export const includeJsSourceMaps: Filter = {
  name: 'include_js_source_maps',
  summary: "Links each script file that Wax has minified to a source map, which leads back to the origin's text.",
  risk: 'Each file grows by the URL of its map.',
  levels: ['testing'],
  exposes: [],
  example: {
    before: 'greet( "you" );',
    after: 'greet("you");\n//# sourceMappingURL=/wax.axd/cache/NAME.map?wax-srv=HASH',
  },
  isNotForSpeed: true,

  async scriptText(draft) {
    const { url, resources, filterConfig } = draft;
    const style = filterConfig.filters.includes(mangleJavascript.name) ? { mangle: true } : undefined;
    const spec: Spec = { file: shortUrl(url, resources.origin), style };
    const { text, codecs, fingerprint } = await originalOf(spec, resources);
    if (draft.content === text) return;
    const { body } = await codecs.run('minifyJs', text, style);
    if (draft.content !== body.toString()) return skipped('it was changed by more than minifying');

    const map = resources.publish({ by: includeJsSourceMaps.name, spec, fingerprint, at: 'map' });
    draft.content += `\n//# sourceMappingURL=${map}`;
    return applied('linked to a source map');
  },

  async generate(spec: Spec, resources) {
    const { url, source, text, codecs, fingerprint } = await originalOf(spec, resources);
    const { body } = await codecs.run('mapJs', text, { ...spec.style, source: url.href });
    return { contentType: 'application/json', body, fingerprint, isPrivate: source.isPrivate };
  },
};

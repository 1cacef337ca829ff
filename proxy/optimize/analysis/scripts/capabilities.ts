// The steps of a soft navigation. They may be spread over several scripts, so the page's analysis puts them together.
import type { ScriptIndex } from './script-index.ts';
import { literalText, propertyName, receiverOf } from './syntax.ts';

export type Capability = 'fetches' | 'parsesDocuments' | 'insertsMarkup' | 'changesHistory';

export function findCapabilities(script: ScriptIndex): Capability[] {
  const { flow, names } = script;
  // jQuery's `load(url)` fetches a page and inserts it, or a part of it.
  const loadsFragments = script.calls('load').some((call) => {
    const [first] = call.arguments;
    return (
      first && flow.valuesOf(receiverOf(call), 'elements').length > 0 && flow.valuesOf(first, 'function').length === 0
    );
  });
  const usesJQueryAjax =
    script.calls('ajax').length > 0 ||
    script.calls('get', 'post').some((call) => flow.valuesOf(receiverOf(call), 'jQuery').length > 0);
  const parsesHtml = script.calls('parseFromString').some((call) => !literalText(call.arguments[1])?.includes('xml'));
  const fillsDocument = script
    .writes('innerHTML')
    .some(
      ({ owner }) =>
        propertyName(owner) === 'documentElement' || flow.valuesOf(owner, 'created').some(({ tag }) => tag === 'html'),
    );
  const asksForDocument = script.writes('responseType').some(({ value }) => literalText(value) === 'document');

  const capabilities: Record<Capability, boolean> = {
    fetches: script.calls('fetch').length > 0 || names.has('XMLHttpRequest') || usesJQueryAjax || loadsFragments,
    parsesDocuments: parsesHtml || fillsDocument || asksForDocument || script.calls('parseHTMLUnsafe').length > 0,
    insertsMarkup:
      loadsFragments ||
      script.writes('innerHTML').length +
        script.writes('outerHTML').length +
        script.calls('html', 'insertAdjacentHTML', 'createContextualFragment', 'parseHTML', 'replaceWith').length >
        0,
    changesHistory: names.has('pushState') || script.strings.has('pushState') || script.calls('intercept').length > 0,
  };
  return (Object.keys(capabilities) as Capability[]).filter((name) => capabilities[name]);
}

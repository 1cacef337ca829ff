// Runs the filters' hooks on the resources that a page refers to.

import type { Filter, PageContext } from '../../api/filter.ts';
import { Element } from '../../html/element.ts';
import type { FlushWindow } from '../../html/flush-window.ts';
import { mayApplyStyles, tagsWithReferences } from '../../html/references.ts';
import { TextSpan, type Token } from '../../html/token.ts';
import type { Asset, Image, Script, Stylesheet } from '../../resources/assets.ts';
import { reasonOf } from '../../resources/outcome.ts';
import type { ElementReference } from '../../resources/reference.ts';

type Link = ElementReference<Stylesheet>;

const HOOKS = { style: ['stylesheetRun', 'stylesheetLink'], script: ['scriptTag'], image: ['imageUrl'] } as const;

export function needsResources(filter: Filter, kind: Asset['kind']): boolean {
  return HOOKS[kind].some((hook) => filter[hook]) || filter.loads?.includes(kind) === true;
}

/**
 * Splits references into runs whose elements are separated only by whitespace, comments and tokens that `isIgnored`.
 */
export function adjacentRuns<File extends ElementReference>(
  files: readonly File[],
  { tokens }: FlushWindow,
  isIgnored: (token: Token) => boolean = () => false,
): File[][] {
  const waiting = new Map<Token, File>(files.map((file) => [file.element, file]));
  const runs: File[][] = [];
  let isInRun = false;
  for (const token of tokens) {
    if (waiting.size === 0) break;
    const file = token instanceof Element && !token.isRemoved ? waiting.get(token) : undefined;
    if (file) {
      if (isInRun) runs.at(-1)?.push(file);
      else runs.push([file]);
      isInRun = true;
      waiting.delete(token);
    } else if (isInRun) {
      isInRun = token.isRemoved || (token instanceof TextSpan && token.isBlank) || isIgnored(token);
    }
  }
  return runs;
}

/** Runs of adjacent stylesheet links. A link that the filter must not touch ends a run, to keep the cascade order. */
function runsFor(filter: Filter, flushWindow: FlushWindow): Link[][] {
  const links = flushWindow.elements('link').flatMap(({ references }) => references as Link[]);
  const admitted = links.filter((link) => link.allows(filter));
  const isOtherLink = (token: Token): boolean =>
    token instanceof Element && token.name === 'link' && !mayApplyStyles(token);
  return adjacentRuns(admitted, flushWindow, isOtherLink).filter(({ length }) => length > 1);
}

function offerRuns(filter: Filter, flushWindow: FlushWindow, page: PageContext): void {
  if (!filter.stylesheetRun) return;
  for (const run of runsFor(filter, flushWindow)) {
    try {
      for (const [index, outcome] of filter.stylesheetRun(run, page).entries()) {
        if (outcome) run[index]?.notes.push({ filter: filter.name, ...outcome });
      }
    } catch (error) {
      run[0]?.notes.push({ filter: filter.name, outcome: 'left', detail: reasonOf(error) });
    }
  }
}

export async function runReferenceHooks(
  flushWindow: FlushWindow,
  filters: readonly Filter[],
  page: PageContext,
): Promise<void> {
  for (const filter of filters) offerRuns(filter, flushWindow, page);
  const references = flushWindow
    .elements(...tagsWithReferences(page.filterConfig))
    .flatMap((element) => element.references);
  await Promise.all(
    references.map((reference) =>
      reference.runFilters(filters, (filter) => {
        const { kind } = reference.asset;
        if (kind === 'style') return filter.stylesheetLink?.(reference as Link, page);
        if (kind === 'script') return filter.scriptTag?.(reference as ElementReference<Script>, page);
        return filter.imageUrl?.(reference as ElementReference<Image>, page);
      }),
    ),
  );
}

// Parses a page, and locates its elements in the source text.
import { type CheerioAPI, load } from 'cheerio';
import type { PagePosition } from '../../../settings/groups/transformations.ts';
import type { TextRange } from './splice.ts';

type Node = ReturnType<CheerioAPI>[number];

export interface LocatedElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly whole: TextRange;
  /** The range between the tags. It is empty for a void element such as `<img>`. */
  readonly content: TextRange;
}

/** Returns undefined for an element that the parser inserted, such as an implied `<tbody>`. */
function locate(node: Node): LocatedElement | undefined {
  if (!('attribs' in node) || !node.sourceCodeLocation?.startTag) return undefined;
  const { startTag, endTag, endOffset } = node.sourceCodeLocation;
  const end = endTag?.endOffset ?? Math.max(endOffset, startTag.endOffset);
  return {
    name: node.name,
    attributes: node.attribs,
    whole: [startTag.startOffset, end],
    content: [startTag.endOffset, endTag?.startOffset ?? end],
  };
}

/** The source offset of a node or, if it has none, of its first descendant. */
function startOf(node: Node | undefined): number | undefined {
  if (!node || node.sourceCodeLocation) return node?.sourceCodeLocation?.startOffset;
  return 'children' in node ? startOf(node.children[0]) : undefined;
}

export class PageTree {
  readonly #select: CheerioAPI;
  readonly #length: number;

  constructor(text: string) {
    this.#select = load(text, { sourceCodeLocationInfo: true });
    this.#length = text.length;
  }

  /** The elements that match `selector`, in source order. */
  elements(selector: string): LocatedElement[] {
    const found = this.#select.root().find(selector).toArray();
    return found.flatMap((node) => locate(node) ?? []).sort((a, b) => a.whole[0] - b.whole[0]);
  }

  /**
   * The source offset of an insertion point. In a section without scripts, the script positions fall back to its end.
   * Head and body always exist, even if the page omits their tags.
   */
  offsetOf(point: PagePosition): number {
    const section = point.startsWith('Head') ? 'head' : 'body';
    const [start, end] = section === 'head' ? this.#headRange() : this.#bodyRange();
    if (point.endsWith('Start')) return start;
    const scripts = point.endsWith('End') ? [] : this.elements(`${section} script:not(svg *, template *)`);
    return (point.endsWith('FirstScript') ? scripts[0]?.whole[0] : scripts.at(-1)?.whole[1]) ?? end;
  }

  #bodyRange(): TextRange {
    const [body] = this.#select('html > body, html > frameset');
    const [html] = this.#select('html');
    const endTag = body?.sourceCodeLocation?.endTag ?? html?.sourceCodeLocation?.endTag;
    const end = endTag?.startOffset ?? this.#length;
    return [body?.sourceCodeLocation?.startTag?.endOffset ?? startOf(body) ?? end, end];
  }

  #headRange(): TextRange {
    const [head] = this.#select('html > head');
    const [body] = this.#select('html > body, html > frameset');
    const end = head?.sourceCodeLocation?.endTag?.startOffset ?? startOf(body) ?? this.#bodyRange()[1];
    return [head?.sourceCodeLocation?.startTag?.endOffset ?? startOf(head) ?? end, end];
  }
}

// Finds the dynamic blocks of a page. The HTML is decoded as Latin-1 (one character per byte), so its real encoding
// does not matter.

import { bufferWithinBudget, discardBody } from '../../base/http/body.ts';
import { contentCodingOf, decodeBody } from '../../base/http/content-coding.ts';
import { mediaTypeOf } from '../../base/http/media-type.ts';
import type { Reply } from '../../base/http/message.ts';
import { type MemoryLease, NO_MEMORY } from '../../base/memory-budget.ts';
import type { DeviceDetector } from '../../settings/detect-device.ts';
import { detectDeviceFromPage } from './devices.ts';
import { BLOCK_ATTRIBUTE } from './protocol.ts';

const MAX_PAGE_BYTES = 4 * 1024 * 1024;

export interface DynamicBlock {
  readonly selector: string;
  readonly source: string;
}

export interface PageBlocks {
  /** In document order. A block nested in another is treated as part of the outer one. */
  readonly blocks: readonly DynamicBlock[];
  readonly device?: string;
  /** The content security policies in the page's `<meta>` elements. */
  readonly policies: readonly string[];
}

export interface MarkedPage extends PageBlocks {
  /** The page's HTML, with each block's index added as an attribute. */
  readonly markedHtml: string;
}

async function readHtml(reply: Reply, memory: MemoryLease): Promise<string> {
  const { status, headers, body } = reply;
  const { essence } = mediaTypeOf(headers);
  if (status !== 200 || essence !== 'text/html' || /^\s*attachment/i.test(headers.get('content-disposition') ?? '')) {
    discardBody(body);
    throw new Error(status === 200 ? 'it is not a page' : `the origin answered ${status}`);
  }
  const encodedBody = await bufferWithinBudget(reply, memory, MAX_PAGE_BYTES, 0);
  if (!Buffer.isBuffer(encodedBody)) {
    discardBody(encodedBody);
    throw new Error(memory.wasRefused ? NO_MEMORY : `it is larger than ${MAX_PAGE_BYTES} bytes`);
  }
  const text = (await decodeBody(encodedBody, contentCodingOf(headers), MAX_PAGE_BYTES, memory)).toString('latin1');
  if (text.slice(0, 100).includes('\0')) throw new Error('it is in UTF-16');
  return text;
}

/** Rejects with the reason if the response is not an HTML page that Wax can split into blocks. */
export async function markDynamicBlocks(
  reply: Reply,
  memory: MemoryLease,
  selectors: readonly string[],
  detector?: DeviceDetector,
): Promise<MarkedPage> {
  const text = await readHtml(reply, memory);
  const { load } = await import('cheerio');
  const $ = load(text, { sourceCodeLocationInfo: true });
  const matches = selectors.flatMap((selector) =>
    $(Buffer.from(selector).toString('latin1'))
      .toArray()
      .map((element) => {
        const location = element.sourceCodeLocation;
        if (!location || $(element).is('html, head, body'))
          throw new Error(`${selector} selects <html>, <head> or <body>, or an element whose tag is not in the source`);
        return { selector, start: location.startOffset, end: location.endOffset };
      }),
  );

  const blocks: DynamicBlock[] = [];
  let markedHtml = '';
  let position = 0;
  for (const { selector, start, end } of matches.sort((a, b) => a.start - b.start)) {
    if (start < position) continue;
    const source = text.slice(start, end);
    markedHtml +=
      text.slice(position, start) + source.replace(/^<[^\s/>]+/, `$& ${BLOCK_ATTRIBUTE}="${blocks.length}"`);
    blocks.push({ selector, source });
    position = end;
  }
  const policies = $('meta[http-equiv="content-security-policy" i]')
    .toArray()
    .map(({ attribs }) => attribs.content ?? '');
  return {
    blocks,
    policies,
    device: detector && detectDeviceFromPage($, detector),
    markedHtml: markedHtml + text.slice(position),
  };
}

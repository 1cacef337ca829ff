// The report section on whether both variants show the same page: the differences, the screenshots and the journey.
import { pluralize } from '../../../../shared/format.ts';
import { type HtmlTemplateValue, html, type SafeHtml } from '../../../base/http/html-template.ts';
import { type Difference, type ImageFile, type JourneyStepResult, type Screenshots, SIDES } from '../../report.ts';
import {
  renderCappedList,
  renderCollapsible,
  renderMutedText,
  renderPill,
  renderScrollableTable,
  renderUrl,
  type SectionContext,
  toCssPercent,
  variantNamesOf,
} from './components.ts';

const MAX_CLOSE_UPS = 4;
const KIND_LABELS: Record<Difference['kind'], string> = {
  status: 'Status',
  element: 'Element',
  text: 'Text',
  layout: 'Layout',
  pixels: 'Appearance',
  console: 'Console error',
  exception: 'Exception',
  request: 'Request',
  csp: 'Security policy',
  journey: 'Journey',
};
const STEP_TONES = { passed: 'good', failed: 'bad', skipped: 'plain' } as const;

/** Marks where each difference seen after `step` is, with the same number as in the list of differences. */
function renderMarkers(
  { page }: SectionContext,
  { width, height }: ImageFile,
  step: string | undefined,
): HtmlTemplateValue {
  return page.differences.map(({ box, step: seenAfter }, index) => {
    if (!box || seenAfter !== step || box.y >= height) return false;
    const position = `left:${toCssPercent(box.x, width)};top:${toCssPercent(box.y, height)}`;
    const shown = { width: Math.min(box.width, width - box.x), height: Math.min(box.height, height - box.y) };
    const size = `width:${toCssPercent(shown.width, width)};height:${toCssPercent(shown.height, height)}`;
    return html`<span class="marker" aria-hidden="true" style="${position};${size}"><b>${index + 1}</b></span>`;
  });
}

async function renderScreenshotViewer(
  context: SectionContext,
  screenshots: Screenshots,
  step?: string,
): Promise<SafeHtml> {
  const { images, report } = context;
  const names = variantNamesOf(report);
  const renderImage = async (imageFile: ImageFile, description: string): Promise<SafeHtml> => {
    const source = await images.screenshot(imageFile);
    if (!source) return renderMutedText(`${imageFile.path} could not be read.`);
    const { width, height } = imageFile;
    return html`<img src="${source}" alt="${description}" width="${width}" height="${height}" draggable="false">`;
  };
  const [a, b, difference] = await Promise.all([
    renderImage(screenshots.a, `The page: ${names.a}`),
    renderImage(screenshots.b, `The page: ${names.b}`),
    renderImage(screenshots.difference, 'The page, faded, with differences in red and what was left out in blue'),
  ]);
  return html`<div class="viewer" style="--width:${screenshots.a.width}px">
    <div class="captions">
      <div class="split"><span class="key a">${names.a}</span>
        <input type="range" min="0" max="100" value="50" aria-label="Share of the picture that shows ${names.a}">
        <span class="key b">${names.b}</span></div>
      <div><span class="quiet">Difference image</span>
        <span class="key changed">Differs</span><span class="key masked">Not compared</span></div>
    </div>
    <div class="shots" role="group" tabindex="0" aria-label="Screenshots of the whole page">
      <div class="slider"><div>${a}</div><div class="over">${b}</div><span class="divider"></span></div>
      <div class="marked">${difference}${renderMarkers(context, screenshots.difference, step)}</div>
    </div></div>`;
}

async function renderDifference(
  context: SectionContext,
  difference: Difference,
  hasCloseUp: boolean,
): Promise<SafeHtml> {
  const { page, images, report } = context;
  const { kind, message, url, step, box } = difference;
  const screenshots = step ? page.steps.find(({ name }) => name === step)?.screenshots : page.screenshots;
  const sides = SIDES.map(async (side) => {
    const name = variantNamesOf(report)[side];
    const source = hasCloseUp && box && screenshots && (await images.closeUp(screenshots[side], box));
    const text = difference[side];
    if (!source && text === undefined) return false;
    return html`<figure><figcaption class="key ${side}">${name}</figcaption>
      ${source && html`<img src="${source}" alt="This part of the page: ${name}">`}
      ${text !== undefined && html`<code>${text || '(nothing)'}</code>`}</figure>`;
  });
  return html`<li><p><strong>${KIND_LABELS[kind]}.</strong> ${message}</p>
    ${step && renderMutedText(`After the step "${step}"`)}${url && !message.includes(url) && renderMutedText(renderUrl(url))}
    <div class="sides">${await Promise.all(sides)}</div></li>`;
}

async function renderDifferenceList(context: SectionContext): Promise<SafeHtml> {
  const { differences } = context.page;
  if (differences.length === 0)
    return renderMutedText('No difference in the screenshots, the text, the layout, the console or the requests.');
  const shown = differences.filter(({ box }) => box).slice(0, MAX_CLOSE_UPS);
  const items = differences.map((difference) => renderDifference(context, difference, shown.includes(difference)));
  return html`<ol class="differences">${await Promise.all(items)}</ol>`;
}

function renderMaskList({ page: { masks }, maxRows }: SectionContext): HtmlTemplateValue {
  const reasons = { unstable: 'changes by itself', ignored: 'ignored on request' };
  const items = masks.map(
    ({ reason, description }) => html`${description} <span class="quiet">${reasons[reason]}</span>`,
  );
  return (
    masks.length > 0 &&
    renderCollapsible(`${pluralize(masks.length, 'part')} left out of the comparison`, renderCappedList(items, maxRows))
  );
}

function renderStepRow({ name, outcome }: JourneyStepResult): SafeHtml {
  const cells = SIDES.map((side) => {
    const { status, error } = outcome[side];
    return html`<td>${renderPill(STEP_TONES[status], status)} ${error}</td>`;
  });
  return html`<tr><th scope="row">${name}</th>${cells}</tr>`;
}

async function renderJourney(context: SectionContext): Promise<HtmlTemplateValue> {
  const { steps, differences } = context.page;
  if (steps.length === 0) return false;
  const names = variantNamesOf(context.report);
  const viewers = steps.map(async ({ name, screenshots }) => {
    const differs = differences.some(({ step }) => step === name);
    return (
      screenshots &&
      renderCollapsible(`The page after "${name}"`, await renderScreenshotViewer(context, screenshots, name), differs)
    );
  });
  return html`<h3>Does it still work?</h3>
    ${renderScrollableTable('Journey', ['Step', names.a, names.b], steps.map(renderStepRow))}${await Promise.all(viewers)}`;
}

export async function renderDifferencesSection(context: SectionContext): Promise<SafeHtml> {
  const { screenshots } = context.page;
  return html`<h3>Is it the same page?</h3>
    ${await renderDifferenceList(context)}${screenshots && (await renderScreenshotViewer(context, screenshots))}${renderMaskList(context)}${await renderJourney(context)}`;
}

// Runs when a deferred stylesheet has loaded. Enables its original link, and removes its placeholders.
import { DEFERRED_SHEET_ATTRIBUTE, PLACEHOLDER_ATTRIBUTE } from '../attributes.ts';

const script = document.currentScript as HTMLScriptElement;
const { held } = script.dataset;
const placeholders = [...document.querySelectorAll(`[${PLACEHOLDER_ATTRIBUTE}="${held}"]`)];
const link = document.querySelector<HTMLLinkElement>(`link[${DEFERRED_SHEET_ATTRIBUTE}="${held}"]`);

function apply(): void {
  if (link) {
    const { media = '' } = script.dataset;
    // Changing only the attribute takes effect after the browser has loaded the link again.
    if (link.sheet) link.sheet.media.mediaText = media;
    if (media) link.media = media;
    else link.removeAttribute('media');
    link.removeAttribute(DEFERRED_SHEET_ATTRIBUTE);
  }
  for (const placeholder of placeholders) placeholder.remove();
}

script.remove();
// A browser that does not support the `scripting` media feature has not waited for the sheet.
if (link?.sheet || matchMedia('(scripting:enabled)').matches) apply();
else addEventListener('load', apply);

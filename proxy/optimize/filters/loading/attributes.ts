// Attributes through which the loading filters pass data to their scripts in the page.

/** On a lazy image that has not loaded: its natural size, as `650x350`. */
export const LAZY_ATTRIBUTE = 'data-wax-waiting';
/**
 * On an image whose `srcset` and `sizes` Wax wrote: a unique id, followed by the natural size if the layout should use
 * it.
 */
export const RESIZED_ATTRIBUTE = 'data-wax-fitted';
/** On the elements that replace a stylesheet until it has loaded: the index of that sheet. */
export const PLACEHOLDER_ATTRIBUTE = 'data-wax-stand-in';
/** On the link of such a stylesheet: its index. */
export const DEFERRED_SHEET_ATTRIBUTE = 'data-wax-held';

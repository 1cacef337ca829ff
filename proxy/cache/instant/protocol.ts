// Types and constants shared by the proxy and the script that runs in an instant page.

/** Marks a block of the anonymous copy until the visitor's own version replaces it. */
export const BLOCK_ATTRIBUTE = 'data-wax-block';

/** A block that differs between the copy and the visitor's page. Both HTML strings have one character per byte. */
export interface BlockChange {
  readonly number: number;
  readonly before: string;
  readonly after: string;
}

/** What the script must do with the displayed copy, given the origin's response to the visitor. */
export type InstantPageUpdate =
  | { readonly action: 'merge'; readonly changes: readonly BlockChange[] }
  | { readonly action: 'redirect'; readonly location: string }
  | { readonly action: 'reload'; readonly reason: string };

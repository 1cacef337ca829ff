// PageSpeed filters that are obsolete. Configuration files and links that name them are still accepted.

const REASONS: readonly (readonly [names: string, reason: string])[] = [
  [
    'canonicalize_javascript_libraries',
    'Browsers now keep a cache for each site, so a library on a shared host is never there already.',
  ],
  [
    'insert_ga make_google_analytics_async',
    'It is for ga.js and analytics.js, which Google Analytics no longer takes data from.',
  ],
  ['make_show_ads_async', 'It is for the blocking AdSense snippet, which Google has replaced.'],
  ['insert_amp_link', 'Search engines no longer favour a separate AMP page.'],
  ['local_storage_cache', "It made up for the tiny caches of early phones. Today the browser's cache is quicker."],
  ['dedup_inlined_images', 'Brotli already sends a repeated image once, without a script.'],
  ['responsive_images_zoom', 'Browsers choose from a srcset again by themselves when the page is zoomed.'],
  ['in_place_optimize_for_browser', 'Wax always picks the format that a browser accepts, and says so in Vary.'],
  ['add_base_tag', 'It was for pages that were moved to another address. Wax serves each page at its own.'],
  ['defer_iframe', 'It was a part of defer_javascript, from before browsers had loading="lazy".'],
  ['flush_subresources', 'Browsers now have 103 responses for this. Use early_hints.'],
  ['compute_critical_css', 'It was a step of prioritize_critical_css, which here needs no help.'],
  [
    'mobilize mobilize_precompute experiment_collect_mob_image_info add_ids',
    "It was a part of PageSpeed's layout for phones, which was withdrawn.",
  ],
  [
    'cache_partial_html split_html split_html_helper div_structure fix_reflows disable_javascript',
    'It was a part of the hosted PageSpeed Service, which has closed.',
  ],
  [
    'compute_statistics decode_rewritten_urls experiment_http2 explicit_close_tags',
    "It served PageSpeed's own developers in testing PageSpeed.",
  ],
];

export const RETIRED: Readonly<Record<string, string>> = Object.fromEntries(
  REASONS.flatMap(([names, reason]) => names.split(' ').map((name) => [name, reason])),
);

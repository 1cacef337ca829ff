// The profile for online shops: excludes cart, checkout and account pages, and ignores tracking parameters in cache
// keys.
import type { SettingsInput } from '../../settings/schema.ts';

export const SHOP_PROFILE: SettingsInput = {
  disabledSites: [
    {
      pathname:
        /\/(?:cart|basket|checkouts?|payment|orders?|(?:my-)?account|customer|log-?(?:in|out)|sign-?(?:in|up)|register|admin)(?:[/.]|$)/i,
    },
  ],
  blacklist: [
    // Payment providers require their scripts to be loaded unmodified.
    {
      host: /(?:^|\.)(?:stripe|paypal|paypalobjects|braintreegateway|adyen|klarna|klarnacdn|mollie|squarecdn)\.(?:com|net)$/,
    },
    { pathname: /\/(?:api|graphql)(?:\/|$)/i },
  ],
  stripQueryParams: [
    {
      params: [/^utm_/, 'gclid', 'gbraid', 'wbraid', 'srsltid', 'fbclid', 'msclkid', 'mc_cid', 'mc_eid', '_ga', '_gl'],
    },
  ],
};

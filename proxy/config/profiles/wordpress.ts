// The profile for WordPress sites.
import type { SettingsInput } from '../../settings/schema.ts';

export const WORDPRESS_PROFILE: SettingsInput = {
  disabledSites: [
    { pathname: /\/wp-(?:admin\/|(?:login|signup|activate|cron|comments-post)\.php)/ },
    // Previews, the customizer and page builders edit the page's own markup.
    {
      url: /[?&](?:preview|preview_id|customize_changeset_uuid|elementor-preview|fl_builder|et_fb|vc_editable)(?:[=&]|$)/,
    },
    { cookie: /^(?:wordpress_logged_in_|wp-postpass_)/ },
  ],
  blacklist: [
    { pathname: /\/(?:wp-json\/|xmlrpc\.php|wp-includes\/js\/(?:plupload|mediaelement|codemirror)\/)/ },
    { url: /[?&](?:rest_route|wc-ajax|add-to-cart)=/ },
  ],
  // Inline scripts all over the page call jQuery, and need it to have run.
  rules: [{ path: '/wp-includes/js/jquery/', filters: ['-combine_javascript', '-defer_javascript'] }],
};

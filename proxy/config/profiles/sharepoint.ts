// The profile for SharePoint sites.
import type { SettingsInput } from '../../settings/schema.ts';

export const SHAREPOINT_PROFILE: SettingsInput = {
  disabledSites: [
    { pathname: /\/_layouts\/.*\.aspx|\/_catalogs\/|\/Forms\/\w+\.aspx|\/(?:New|Edit)Form\.aspx/i },
    // Pages in edit mode, and dialogs.
    { url: /[?&](?:ControlMode=Edit|DisplayMode=Design|ToolPaneView=|PageView=Shared|IsDlg=1)/i },
  ],
  blacklist: [
    { pathname: /\/(?:_vti_\w+|_api|_forms|_login|_trust|_windows)\/|\.(?:asmx|svc|ashx)(?:\/|$)/i },
    { pathname: /\/Reserved\.ReportViewer\w*\.axd/i },
  ],
  rules: [
    // Scripts swap these images by editing their URLs.
    {
      path: String.raw`/_layouts/(?:\d+/)?images/`,
      matchType: 'Regex',
      filters: ['-combine_images', '-sprite_images', '-inline_images', '-extend_cache_images'],
    },
    // SharePoint's script-on-demand loader identifies a script by its file name, and ASP.NET's handlers do their own
    // versioning.
    {
      path: String.raw`/_layouts/.*\.js|/(?:Web|Script)Resource\.axd`,
      matchType: 'Regex',
      filters: ['-combine_javascript', '-inline_javascript', '-defer_javascript'],
    },
  ],
};

// The names of the built-in settings profiles. Their content is in proxy/config/profiles/.

export const PROFILE_NAMES = ['wordpress', 'sharepoint', 'shop', 'safe'] as const;
export type ProfileName = (typeof PROFILE_NAMES)[number];

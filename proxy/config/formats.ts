// Detects the format of a settings file from its content.

export const SETTINGS_FORMAT_LABELS = {
  json: "Wax's settings",
  module: "a module of Wax's settings",
  apache: "PageSpeed's settings for Apache",
  nginx: "PageSpeed's settings for nginx",
  wax: "Aptimize WAX's settings",
  'speed-kit': 'a Speed Kit script',
} as const;

export type SettingsFormat = keyof typeof SETTINGS_FORMAT_LABELS;

const SPEED_KIT = /\bspeedKit\w*["'“”‘’\]]*\s*=(?!=)|\bspeedKit\.\w+\s*=(?!=)/i;
const EXPORT = /\bexport\s*(?:default\b|\{[^{}]*\bdefault\b)|\bmodule\.exports\b/;
const XML = /^\s*<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?configuration\b)/i;
const NGINX = /(?:^|[{;])[^\S\r\n]*pagespeed[^\S\r\n]+\S|^[^\S\r\n]*(?:http|server)[^\S\r\n]*\{/im;
const APACHE = /^[^\S\r\n]*(?:ModPage\w*\s|<\/?(?:If|Location|Directory|Files|VirtualHost))/im;

function hasScriptExtension(file: string): boolean {
  return /\.[cm]?js$/.test(file);
}

/** Whether the format is another product's, and so needs an importer. */
export function isImportedFormat(format: SettingsFormat): boolean {
  return format !== 'json' && format !== 'module';
}

/**
 * A module is the only format that is executed, so it must have a script's extension and a default export, and must not
 * mention `speedKit`. Any other script is treated as a Speed Kit configuration, which is interpreted but never
 * executed.
 */
export function detectSettingsFormat(text: string, file: string): SettingsFormat {
  const code = text.replace(/^[^\S\r\n]*(?:(?:#|\/\/).*|\/\*[\s\S]*?(?:\*\/|$(?![\s\S])))/gm, '').trim();
  if (XML.test(code) && /<(?:\w+:)?configuration\b/i.test(code)) return 'wax';
  if (/^[{[]/.test(code)) return 'json';
  if (SPEED_KIT.test(code)) return 'speed-kit';
  if (hasScriptExtension(file) && EXPORT.test(code))
    return /speedKit/.test(code) || SPEED_KIT.test(text) ? 'speed-kit' : 'module';
  if (/^[^\S\r\n]*ModPagespeed/im.test(code)) return 'apache';
  if (NGINX.test(code)) return 'nginx';
  if (APACHE.test(code)) return 'apache';
  if (code.startsWith('<')) return /<script\b/i.test(code) ? 'speed-kit' : 'wax';
  return hasScriptExtension(file) ? 'speed-kit' : 'json';
}

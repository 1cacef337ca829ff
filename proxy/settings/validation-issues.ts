// A problem with one setting, and the path that names the setting.

export interface ValidationIssue {
  readonly path: readonly (string | number)[];
  readonly message: string;
}

/** Formats a path such as `rules[2].path`. */
export function formatSettingPath(path: ValidationIssue['path']): string {
  const name = path.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
  return name.slice(1) || 'the settings';
}

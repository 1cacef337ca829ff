// The result of parsing a settings file in any format, and the diagnostics that point into the file.
import { Problem } from '../base/problem.ts';
import type { ValidationIssue } from '../settings/validation-issues.ts';

export interface SourcePosition {
  readonly file: string;
  readonly line?: number;
  /** The setting's name as the file spells it. */
  readonly name?: string;
}

export interface SettingsDiagnostic {
  readonly position: SourcePosition;
  readonly message: string;
}

export interface ParsedSettings {
  /** The settings in Wax's format, not yet validated. */
  readonly value: unknown;
  readonly positionOf: (path: ValidationIssue['path']) => SourcePosition;
  /** The parts of the file that were not applied, or were applied with changes. */
  readonly notices?: readonly SettingsDiagnostic[];
  /** The other files that were read. */
  readonly included?: readonly string[];
}

export function formatDiagnostic({ position: { file, line, name }, message }: SettingsDiagnostic): string {
  return [line ? `${file}:${line}` : file, name, message].filter(Boolean).join(': ');
}

export function problemAt(position: SourcePosition, message: string): Problem {
  return new Problem(formatDiagnostic({ position, message }));
}

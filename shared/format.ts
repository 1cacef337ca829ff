// Formats sizes, durations, percentages and counts for display.
import type { ResourceRecord } from './api/control.ts';

export function formatBytes(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  if (bytes < 999_500) return `${(bytes / 1000).toFixed(bytes < 99_950 ? 1 : 0)} kB`;
  if (bytes < 999_995_000) return `${(bytes / 1_000_000).toFixed(2)} MB`;
  return `${(bytes / 1_000_000_000).toFixed(2)} GB`;
}

export function formatTime(ms: number): string {
  return ms < 999.5 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(2)} s`;
}

/** The change from `before` to `after` as a signed percentage; empty if `before` is 0. */
export function formatPercentChange(before: number, after: number): string {
  if (before === 0) return '';
  const percent = Math.round((after / before - 1) * 100);
  return percent === 0 ? '0%' : `${percent < 0 ? '−' : '+'}${Math.abs(percent)}%`;
}

export function pluralize(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

export function formatSentSize({ pending, bytesBefore, bytesAfter }: ResourceRecord): string {
  if (pending) return 'under way';
  if (bytesAfter === 0 && bytesBefore !== 0) return 'in another file';
  return bytesAfter === undefined ? '' : formatBytes(bytesAfter);
}

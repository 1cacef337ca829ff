// Shows progress on standard error.
import { stripVTControlCharacters } from 'node:util';
import type { ProgressDisplay, ProgressEvent } from '../compare/progress.ts';
import type { CommandFlags } from './flags/compare.ts';

const ERASE_LINE = '\r\u001b[2K';

/** Removes escape sequences and control characters, so that text from a page cannot control the terminal. */
export function sanitizeForTerminal(text: string): string {
  return stripVTControlCharacters(text).replace(/\p{Cc}/gu, ' ');
}

function formatEvent({ done, total, remainingMs, message }: ProgressEvent): string {
  const seconds = Math.ceil(remainingMs / 5000) * 5;
  const left = seconds >= 100 ? `${Math.round(seconds / 60)} min` : `${seconds} s`;
  const parts = [total > 0 && `${done}/${total}`, remainingMs > 0 && `about ${left} left`].filter(Boolean);
  return sanitizeForTerminal(parts.length > 0 ? `[${parts.join(', ')}] ${message}` : message);
}

export function createProgressLine(format: CommandFlags['progress'], stream = process.stderr): ProgressDisplay {
  const overwritesLine = format === 'text' && stream.isTTY;
  const show = (event: ProgressEvent): void => {
    if (overwritesLine) stream.write(ERASE_LINE + formatEvent(event).slice(0, (stream.columns || 80) - 1));
    else if (format !== 'none') stream.write(`${format === 'json' ? JSON.stringify(event) : formatEvent(event)}\n`);
  };
  return {
    show,
    showStatus: (message) => show({ done: 0, total: 0, remainingMs: 0, message }),
    clear() {
      if (overwritesLine) stream.write(ERASE_LINE);
    },
  };
}

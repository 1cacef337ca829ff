// `wax logs controller`: formats the controller's binary gRPC log.
import { BinaryLogReader, type GrpcCallEvent } from '../../cluster/binary-log/reader.ts';
import { sanitizeForTerminal } from '../progress-line.ts';

function formatEvent(event: GrpcCallEvent): string {
  const { time, call, sequence, method, peer, metadata = [], bytes, message, status, details, truncated } = event;
  const content = typeof message === 'object' ? JSON.stringify(message) : message;
  const size = bytes === undefined ? undefined : `${bytes} B`;
  const fields = [method, peer, ...metadata, size, content, status, details, truncated && '(truncated)'].filter(
    Boolean,
  );
  return sanitizeForTerminal(
    [time, `${call}.${sequence}`.padStart(8), event.event.padEnd(17), ...fields].join('  '),
  ).trimEnd();
}

/** Returns a function that reads the events added to the log since its last call, as lines to print. */
export function openControllerLog(folder: string, { grep = '', json }: { grep?: string; json?: boolean }) {
  const reader = new BinaryLogReader(folder);
  const matchesGrep = (event: GrpcCallEvent): boolean =>
    !grep || formatEvent(event).toLowerCase().includes(grep.toLowerCase());
  return async (maxLines: number): Promise<string[]> =>
    (await reader.events(maxLines, matchesGrep)).map((event) => (json ? JSON.stringify(event) : formatEvent(event)));
}

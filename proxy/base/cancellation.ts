// Cancels a `wax` child process with a message. On Windows, any signal would end it before it has cleaned up.

export const CANCEL_MESSAGE = 'wax:cancel';
const INTERRUPTED_EXIT_STATUS = 130;

/** The `exit` listeners then end Chrome and remove the temporary folders. */
export function exitOnCancelMessage(): void {
  if (!process.channel) return;
  process.on('message', (message) => message === CANCEL_MESSAGE && process.exit(INTERRUPTED_EXIT_STATUS));
  // The listener would keep the process alive after its work is done.
  process.channel.unref();
}

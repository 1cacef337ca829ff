import type { Scheduler } from '../optimize/index.ts';
import { LocalScheduler } from '../optimize/index.ts';
import type { Settings } from '../settings/schema.ts';
import type { ProcessServices } from './config-generation.ts';

export interface SchedulerHandle {
  readonly scheduler: Scheduler;
  close(): void;
}

/**
 * Opens the scheduler: the controller's if the settings name one, with the local scheduler as a fallback, or else only
 * the local one. gRPC is loaded only if a controller is used.
 */
export async function openScheduler(
  settings: () => Settings,
  { secrets, logs, workerContext }: Pick<ProcessServices, 'secrets' | 'logs' | 'workerContext'>,
): Promise<SchedulerHandle> {
  const fallback = new LocalScheduler(settings);
  const { controllerServer, controllerCaFile } = settings();
  const address = workerContext?.controllerServer ?? controllerServer;
  if (!address) return { scheduler: fallback, close() {} };

  const { controllerCredentialOf } = await import('../cluster/controller/protocol.ts');
  const { RemoteScheduler } = await import('../cluster/controller/remote-scheduler.ts');
  const scheduler = new RemoteScheduler({
    address,
    caFile: workerContext?.controllerServer ? undefined : controllerCaFile,
    credential: () => controllerCredentialOf(settings(), secrets),
    fallback,
    report: (incident, message) => logs.report(incident, message),
  });
  await scheduler.connect();
  return { scheduler, close: () => scheduler.close() };
}

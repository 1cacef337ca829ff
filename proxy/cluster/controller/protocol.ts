// The gRPC protocol between the controller and its nodes.
import { createHmac } from 'node:crypto';
import { loadSync, type MethodDefinition } from '@grpc/proto-loader';
import { builtFilePath } from '../../base/package.ts';
import type { Secrets } from '../../base/secrets.ts';
import type { Settings } from '../../settings/schema.ts';

/** The `Ask` message of controller.proto. */
export interface PermitRequestMessage {
  readonly key?: string;
  readonly requests?: number;
}

export type PermitGrantMessage = Record<string, never>;
export type ControllerMethod = MethodDefinition<PermitRequestMessage, PermitGrantMessage>;

const definitions = loadSync(builtFilePath('proxy/cluster/controller/controller.proto'));
export const CONTROLLER_SERVICE = definitions['wax.Controller'] as Record<
  'ScheduleRewrite' | 'ScheduleExpensiveOperation',
  ControllerMethod
>;

export const TOKEN_METADATA_KEY = 'authorization';

/**
 * A machine that freezes or loses its network does not close its connections. Keepalive pings detect that on both
 * sides.
 */
export const GRPC_CHANNEL_OPTIONS = {
  'grpc.keepalive_time_ms': 2000,
  'grpc.keepalive_timeout_ms': 5000,
  'grpc.keepalive_permit_without_calls': 1,
  'grpc.max_receive_message_length': 4096,
};

/**
 * The `authorization` value. Without `controllerToken` it is derived from the control API's token, without revealing
 * it.
 */
export function controllerCredentialOf(
  { controllerToken }: Pick<Settings, 'controllerToken'>,
  secrets: Secrets,
): string {
  return `Bearer ${controllerToken ?? createHmac('sha256', secrets.token).update('controller').digest('base64url')}`;
}

// The control API's routes for the dashboard and the settings editor.
import { z } from 'zod';
import type { DashboardOverview } from '../../../shared/api/dashboard.ts';
import { describeEffectiveSettings } from '../../config/effective.ts';
import type { LiveSettings } from '../../config/live-settings.ts';
import { SettingsEditor } from '../../config/settings-editor.ts';
import type { RouteTable } from '../api.ts';
import { jsonReply } from '../api-replies.ts';
import { buildTrafficHar } from '../traffic/har.ts';
import type { TrafficRecorder } from '../traffic/traffic-recorder.ts';

const settingsTextSchema = z.object({ text: z.string() });

export interface DashboardRoutesDeps {
  readonly traffic: TrafficRecorder;
  readonly liveSettings: LiveSettings;
  link(): string;
  overview(): DashboardOverview;
  /** The numeric filter options, with their defaults filled in. */
  options(): object;
}

export function createDashboardRoutes({
  traffic,
  liveSettings,
  link,
  overview,
  options,
}: DashboardRoutesDeps): RouteTable {
  const editor = new SettingsEditor(liveSettings);
  return {
    'GET dashboard': () => jsonReply({ link: link() }),
    'GET overview': () => jsonReply(overview()),
    'GET requests/:id': ({ id }) => jsonReply(traffic.entriesAfter(Number(id) || 0)),
    'GET har': () => jsonReply(buildTrafficHar(traffic.recent())),
    'GET settings': () => jsonReply(describeEffectiveSettings(liveSettings.settings, options())),
    'GET settings/file': () => jsonReply(editor.read()),
    'POST settings/check': async ({ body }) => jsonReply(await editor.check((await body(settingsTextSchema)).text)),
    async 'PUT settings/file'({ body }) {
      const { text, revision } = await body(settingsTextSchema.extend({ revision: z.string() }));
      return jsonReply(await editor.save(text, revision));
    },
  };
}

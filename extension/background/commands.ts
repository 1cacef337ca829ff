// The service worker's handlers for the commands that the popup, the panel and the options page send.

import { ControlApiError, callProxy } from '../../shared/api/client.ts';
import { parseProxyAddress } from '../model/hosts.ts';
import type { CommandName, CommandOptions, CommandResult } from '../model/messages.ts';
import { mergePresets, normalizePresetName } from '../model/presets.ts';
import {
  type ExtensionSettings,
  findPartnerTab,
  getSiteEntry,
  routedHosts,
  tabChoices,
  type UserChoices,
} from '../model/settings.ts';
import {
  applyChoices,
  type ChoiceScope,
  forgetSite,
  resetChoices,
  setSiteMode,
  switchAllOff,
  switchSite,
} from '../model/settings-updates.ts';
import { applyTuningEdit } from '../model/tuning.ts';
import type { ComparisonMonitor } from './comparison-monitor.ts';
import { isAssignmentCookie, removeCookies } from './cookies.ts';
import type { SettingsController } from './settings-controller.ts';
import type { SideBySideView } from './side-by-side.ts';
import { findWebTab, getWebTab, hardReload } from './tabs.ts';
import type { VisitStore } from './visit-store.ts';

export type CommandHandlers = {
  [Name in CommandName]: (options: CommandOptions<Name>) => Promise<CommandResult<Name>>;
};

export function createCommandHandlers(
  controller: SettingsController,
  visits: VisitStore,
  sideBySide: SideBySideView,
  comparisons: ComparisonMonitor,
): CommandHandlers {
  /** Updates the settings, then reloads the tab and its side-by-side partner if their site uses Wax, or did before. */
  async function updateAndReload(
    tabId: number | undefined,
    edit: (settings: ExtensionSettings) => ExtensionSettings,
  ): Promise<void> {
    const before = controller.settings;
    await controller.update(edit);
    const tab = await findWebTab(tabId);
    if (!tab) return;
    const affectsTab = (settings: ExtensionSettings) =>
      routedHosts(settings).includes(tab.host) || getSiteEntry(settings, tab.host).via === 'cookie';
    if (!affectsTab(before) && !affectsTab(controller.settings)) return;

    const partner = findPartnerTab(before, tab.id);
    await Promise.all([hardReload(tab.id), partner && hardReload(partner.id)]);
  }

  async function chooseAndReload(tabId: number, scope: ChoiceScope, changes: Partial<UserChoices>): Promise<void> {
    const tab = await getWebTab(tabId);
    if (changes.arm !== 'off') await controller.requireConnection();
    // The proxy stores a pinned group in the assignment cookie, where it would remain after unpinning.
    const wasPinned = tabChoices(controller.settings, tabId, tab.host).group !== null;
    if (wasPinned && changes.group === null) await removeCookies(tab.host, isAssignmentCookie);
    await updateAndReload(tabId, (settings) => applyChoices(settings, tab, scope, changes));
  }

  const handlers: CommandHandlers = {
    async getSnapshot({ tabId }) {
      const tab = await findWebTab(tabId);
      const visit = tab && visits.inTab(tab.id);
      const arms = visit ? visits.latestByArm(visit) : {};
      return {
        settings: controller.settings,
        health: controller.health,
        tab,
        visit,
        arms,
        comparison: comparisons.comparison,
      };
    },

    async checkConnection() {
      await controller.checkConnection();
      await controller.checkTrust();
    },

    async connect(options) {
      const address = parseProxyAddress(options.address);
      if (address !== controller.settings.address) await controller.setProxyAddress(address);
      await controller.checkConnection();
    },

    async pair(options) {
      const token = options.token.trim();
      if (!/^[!-~]+$/.test(token)) throw new Error('Paste the token that “wax extension” prints.');
      await callProxy({ address: controller.settings.address, token }, 'GET proxy').catch((error) => {
        throw error instanceof ControlApiError
          ? new Error('The proxy refused this token. “wax extension” prints the right one.')
          : error;
      });
      await controller.update((settings) => ({ ...settings, token }));
      await controller.checkConnection();
    },

    async switchTab({ tabId, on }) {
      const { host } = await getWebTab(tabId);
      if (getSiteEntry(controller.settings, host).via === 'cookie') return handlers.switchSite({ tabId, host, on });
      await chooseAndReload(tabId, 'tab', { arm: on ? 'on' : 'off' });
    },

    async switchSite({ tabId, host, on }) {
      if (on && getSiteEntry(controller.settings, host).via === 'proxy') await controller.requireConnection();
      await updateAndReload(tabId, (settings) => switchSite(settings, host, on));
    },

    setSiteMode: ({ tabId, host, via, on }) =>
      updateAndReload(tabId, (settings) => setSiteMode(settings, host, via, on)),
    forgetSite: ({ host }) => controller.update((settings) => forgetSite(settings, host)),
    switchAllOff: ({ tabId }) => updateAndReload(tabId, switchAllOff),
    choose: ({ tabId, scope, changes }) => chooseAndReload(tabId, scope, changes),

    async tune({ tabId, scope, edit }) {
      const tab = await getWebTab(tabId);
      const proxy = await controller.requireConnection();
      await updateAndReload(tabId, (settings) => {
        const { tuning } =
          scope === 'tab' ? tabChoices(settings, tabId, tab.host) : getSiteEntry(settings, tab.host).choices;
        return applyChoices(settings, tab, scope, { tuning: applyTuningEdit(tuning, edit, proxy) });
      });
    },

    async reset({ tabId, scope }) {
      const tab = await getWebTab(tabId);
      await updateAndReload(tabId, (settings) => resetChoices(settings, tab, scope));
    },

    async reassignGroup({ tabId, scope }) {
      await removeCookies((await getWebTab(tabId)).host, isAssignmentCookie);
      await chooseAndReload(tabId, scope, { arm: 'auto', group: null });
    },

    setNetwork: ({ tabId, network }) => updateAndReload(tabId, (settings) => ({ ...settings, network })),
    tunnelOthers: ({ on }) => controller.update((settings) => ({ ...settings, tunnelOthers: on })),

    async savePreset({ preset }) {
      const name = normalizePresetName(preset.name);
      if (!name) throw new Error('Give the preset a name.');
      await handlers.addPresets({ presets: [{ ...preset, name }] });
    },

    deletePreset: ({ name }) =>
      controller.update((settings) => ({
        ...settings,
        presets: settings.presets.filter((preset) => preset.name !== name),
      })),

    async addPresets(options) {
      const presets = mergePresets(controller.settings.presets, options.presets);
      const added = presets.length - controller.settings.presets.length;
      await controller.update((settings) => ({ ...settings, presets }));
      return added;
    },

    async purgeSite({ tabId }) {
      const { url } = await getWebTab(tabId);
      await callProxy(controller.settings, 'POST cache/purge', { body: { scope: 'site', site: new URL(url).origin } });
      await handlers.reload({ tabId });
    },

    reload: ({ tabId }) => updateAndReload(tabId, (settings) => settings),
    openSideBySide: async ({ tabId }) => sideBySide.open(await getWebTab(tabId)),
    closeSideBySide: async ({ tabId }) => sideBySide.close(await getWebTab(tabId)),
    measure: async ({ tabId }) => sideBySide.measure(await getWebTab(tabId)),
    compare: async ({ tabId, kind }) => comparisons.start(await getWebTab(tabId), kind),
    endComparison: () => comparisons.end(),
    openPastReports: () => comparisons.openPastReports(),
  };
  return handlers;
}

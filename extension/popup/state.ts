import type { UiSnapshot } from '../model/messages.ts';
import type { UserChoices } from '../model/settings.ts';
import type { ChoiceScope, WebTab } from '../model/settings-updates.ts';
import type { ConnectedProxy, TabState } from '../model/tab-state.ts';
import type { TuningEdit } from '../model/tuning.ts';
import type { AttemptAction } from '../ui/worker-client.ts';

/** The props of the popup's components when the tab shows a web page. */
export interface PopupState extends UiSnapshot {
  readonly tab: WebTab;
  readonly tabState: TabState;
  readonly proxy?: ConnectedProxy;
  readonly attempt: AttemptAction;
}

/**
 * The props of the sections under “Adjust for”: the choices of the tab or the site, and the functions that change them.
 */
export interface ScopedState extends PopupState {
  readonly proxy: ConnectedProxy;
  readonly scope: ChoiceScope;
  readonly choices: UserChoices;
  readonly choose: (changes: Partial<Omit<UserChoices, 'tuning'>>) => void;
  readonly tune: (edit: TuningEdit) => void;
}

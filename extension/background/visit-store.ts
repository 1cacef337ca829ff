import browser from 'webextension-polyfill';
import type { Arm } from '../../shared/arm.ts';
import { withoutFragment } from '../model/hosts.ts';
import type { ContentScriptReport, TabVisit, VisitsByArm } from '../model/visit.ts';

const MAX_EARLIER_VISITS = 40;

/**
 * The current page of each tab, and earlier pages that went through Wax. Kept in session storage until the browser
 * closes.
 */
export class VisitStore {
  /** Oldest first. */
  #visits: readonly TabVisit[];
  #currentDocumentIds: readonly string[];

  private constructor(visits: readonly TabVisit[], shown: readonly string[]) {
    this.#visits = visits;
    this.#currentDocumentIds = shown;
  }

  static async load(): Promise<VisitStore> {
    const { visits, shown } = await browser.storage.session.get({ visits: [], shown: [] });
    return new VisitStore(visits as TabVisit[], shown as string[]);
  }

  inTab(tabId: number): TabVisit | undefined {
    return this.#visits.find((visit) => visit.tabId === tabId && this.#currentDocumentIds.includes(visit.documentId));
  }

  ofDocument(documentId: string | undefined): TabVisit | undefined {
    return this.#visits.find((visit) => visit.documentId === documentId);
  }

  /** The latest visit to the same URL in each arm. The given visit is used for its own arm. */
  latestByArm(visit: TabVisit): VisitsByArm {
    const pageUrl = withoutFragment(visit.url);
    const candidates = [...this.#visits.filter(({ url }) => withoutFragment(url) === pageUrl), visit];
    const latest = (arm: Arm) => candidates.findLast(({ exchange }) => exchange?.got?.arm === arm);
    return { on: latest('on'), off: latest('off') };
  }

  setCurrent(visit: TabVisit): Promise<void> {
    this.#removeCurrent(visit.tabId);
    this.#visits = [...this.#visits.filter(({ documentId }) => documentId !== visit.documentId), visit];
    this.#currentDocumentIds = [...this.#currentDocumentIds, visit.documentId];
    return this.#save();
  }

  clearCurrent(tabId: number): Promise<void> {
    this.#removeCurrent(tabId);
    return this.#save();
  }

  addReport(documentId: string | undefined, report: ContentScriptReport): Promise<void> {
    this.#visits = this.#visits.map((visit) => (visit.documentId === documentId ? { ...visit, report } : visit));
    return this.#save();
  }

  #removeCurrent(tabId: number): void {
    const currentId = this.inTab(tabId)?.documentId;
    this.#currentDocumentIds = this.#currentDocumentIds.filter((documentId) => documentId !== currentId);
  }

  #save(): Promise<void> {
    const isCurrent = (visit: TabVisit) => this.#currentDocumentIds.includes(visit.documentId);
    const earlier = this.#visits.filter((visit) => !isCurrent(visit) && visit.exchange?.got).slice(-MAX_EARLIER_VISITS);
    this.#visits = this.#visits.filter((visit) => isCurrent(visit) || earlier.includes(visit));
    return browser.storage.session.set({ visits: this.#visits, shown: this.#currentDocumentIds });
  }
}

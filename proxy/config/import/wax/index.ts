// Imports Aptimize WAX's wax.config. Settings that the file omits have their values from WAX's Safe mode.
import { didYouMean } from '../../../../shared/did-you-mean.ts';
import { type ParsedSettings, problemAt } from '../../parsed-settings.ts';
import { ImportDraft } from '../draft.ts';
import { equalsIgnoreCase, lookUpIgnoreCase, parseKeyword } from '../values.ts';
import {
  FEATURE_ATTRIBUTES,
  GLOBAL_ATTRIBUTES,
  LOGGING_ATTRIBUTES,
  LOOPBACK_HOST_KEY,
  LOOPBACK_PORT_KEY,
  MONITORING_ATTRIBUTES,
  SAFE_MODE_ATTRIBUTES,
} from './attributes.ts';
import { readCluster } from './cluster.ts';
import { readAttributes, readChildren, readLeaf, requireAttribute } from './elements.ts';
import { attributesToLayer, type WaxImportContext } from './layers.ts';
import { WaxRuleImporter } from './rules.ts';
import { parseXml, type XmlElement } from './xml.ts';

type ElementReader = (element: XmlElement) => void;

function readDomain(element: XmlElement, draft: ImportDraft): void {
  const { action } = readLeaf(
    element,
    { path: String, action: (text) => parseKeyword(text, ['Include', 'Exclude']) },
    draft,
  );
  const host = requireAttribute(element, 'path');
  if (action?.value === 'Exclude') draft.settings.add('blacklist', { host }, element.position);
  else draft.settings.add('specifiedDomains', host, element.position);
}

const inBothSchemes = (from: string): string[] =>
  from.includes('://') ? [from] : [`http://${from}`, `https://${from}`];

function readLoopbackRule(element: XmlElement, draft: ImportDraft): void {
  const { hostName: hostHeader } = readLeaf(element, { from: String, to: String, hostName: String }, draft);
  const to = requireAttribute(element, 'to');
  for (const from of inBothSchemes(requireAttribute(element, 'from')))
    draft.settings.add('mapOriginDomain', { from, to, hostHeader }, element.position);
}

function applyLoopbackPort(draft: ImportDraft): void {
  const { values } = draft.settings;
  const [port, hostHeader] = [values.get(LOOPBACK_PORT_KEY), values.get(LOOPBACK_HOST_KEY)];
  values.delete(LOOPBACK_PORT_KEY);
  values.delete(LOOPBACK_HOST_KEY);
  if (port?.value) {
    for (const from of inBothSchemes('*'))
      draft.settings.add('mapOriginDomain', { from, to: `http://127.0.0.1:${port.value}`, hostHeader }, port.position);
  } else if (hostHeader) draft.skip(hostHeader.position, 'it needs loopbackPort');
}

function createSectionReaders(context: WaxImportContext, rules: WaxRuleImporter): Record<string, ElementReader> {
  const { draft } = context;
  const { settings } = draft;
  const listReader =
    (item: string, read: ElementReader): ElementReader =>
    (section) => {
      readAttributes(section, {}, draft);
      readChildren(section, { [item]: read }, draft);
    };
  const addTo = (list: string, element: XmlElement, attribute: string): void => {
    readLeaf(element, { [attribute]: String }, draft);
    settings.add(list, requireAttribute(element, attribute), element.position);
  };
  const unsupported =
    (reason: string): ElementReader =>
    (element) => {
      for (const { position } of [element, ...element.children]) draft.skip(position, reason);
    };
  return {
    logging(section) {
      settings.merge(attributesToLayer(section, LOGGING_ATTRIBUTES, context));
      readChildren(section, { trace: (trace) => addTo('traceKeys', trace, 'key') }, draft);
    },
    monitoring(section) {
      settings.merge(attributesToLayer(section, MONITORING_ATTRIBUTES, context));
      readChildren(section, {}, draft);
    },
    searchEngineCrawlers: listReader('add', (crawler) => {
      addTo('searchEngineCrawlers', crawler, 'userAgent');
      settings.set('browsersOnly', true, crawler.position);
    }),
    specifiedDomains: listReader('add', (domain) => readDomain(domain, draft)),
    loopbackRules: listReader('add', (rule) => readLoopbackRule(rule, draft)),
    resourceSets: listReader('set', (set) => rules.readSet(set)),
    rules: listReader('add', (rule) => rules.readRule(rule)),
    // One example in WAX's guide has a rule without an enclosing <rules>.
    add: (rule) => rules.readRule(rule),
    cluster: (cluster) => readCluster(cluster, draft),
    license: unsupported('Wax needs no licence'),
    licence: unsupported('Wax needs no licence'),
  };
}

export function importWaxConfig(text: string, file: string): ParsedSettings {
  const root = parseXml(text, file);
  const isIis = root.children.some(({ name }) => /^(?:system\.|appSettings$|configSections$)/.test(name));
  if (!equalsIgnoreCase(root.name, 'configuration') || isIis) {
    const hint = isIis ? '' : didYouMean(root.name, ['configuration']);
    throw problemAt(root.position, `is not the <wax:configuration> of a wax.config.${hint}`);
  }
  const draft = new ImportDraft(file);
  const isSafe = root.attributes.some(({ name, value, position }) =>
    draft.attempt(position, () => lookUpIgnoreCase(SAFE_MODE_ATTRIBUTES, name)?.(value)),
  );
  const context = { draft, isSafe };
  const rules = new WaxRuleImporter(context);

  draft.settings.add('profile', 'safe', root.position);
  draft.settings.set('includeFromDomains', 'ThisDomain', root.position);
  // WAX keeps a resource that states no lifetime, and checks it in the background.
  draft.settings.set('implicitCacheTtlMs', 300_000, root.position);
  draft.settings.merge(
    attributesToLayer(
      root,
      { ...GLOBAL_ATTRIBUTES, ...FEATURE_ATTRIBUTES },
      context,
      (name) => name === 'contentType' && 'in Wax it belongs in a rule',
    ),
  );
  readChildren(root, createSectionReaders(context, rules), draft);
  applyLoopbackPort(draft);
  rules.finish();
  return draft.finish();
}

// Imports the rules and the resource sets of wax.config.

import { DISALLOWED_BY_DEFAULT } from '../../../../shared/rules/evaluate.ts';
import { compilePathMatch, type PathMatch } from '../../../../shared/rules/matching.ts';
import { matchesWildcard } from '../../../../shared/rules/wildcard.ts';
import type { SourcePosition } from '../../parsed-settings.ts';
import { Positioned, SettingsLayer, stripPositions, UnsupportedSettingError } from '../draft.ts';
import { translateRegex } from '../regex.ts';
import { parseChoice, parseKeyword } from '../values.ts';
import { RULE_ATTRIBUTES } from './attributes.ts';
import { findAttribute, readChildren, requireAttribute } from './elements.ts';
import { attributesToRuleLayer, type WaxImportContext } from './layers.ts';
import { readTransformations } from './transformations.ts';
import type { XmlElement } from './xml.ts';

/** The sprite format for each type of set; empty for the sets that are not images. */
const SET_TYPES = { ScriptSet: '', StyleSheetSet: '', GifImageSet: 'gif', PngImageSet: 'png', JpgImageSet: 'jpeg' };
const SCRIPT_MODES = ['combineHeadScripts', 'combineBodyScripts'];
const READ_SEPARATELY = { apply() {} };

interface SetMember {
  readonly path: string;
  readonly type: string;
  readonly layer: SettingsLayer;
  readonly position: SourcePosition;
}

function ruleMatches(rule: SettingsLayer, path: string): boolean {
  const url = URL.parse(path, 'https://site.invalid');
  const { path: pattern, matchType = 'Contains', browser } = stripPositions(rule) as PathMatch;
  return (
    url !== null &&
    compilePathMatch({ path: pattern, matchType, browser })({ url, kind: 'other', cookies: [], userAgent: '' })
  );
}

export class WaxRuleImporter {
  readonly #context: WaxImportContext;
  readonly #rules: Positioned<SettingsLayer>[] = [];
  readonly #members: SetMember[] = [];

  constructor(context: WaxImportContext) {
    this.#context = context;
  }

  readRule(element: XmlElement): void {
    const { draft } = this.#context;
    const layer = attributesToRuleLayer(element, RULE_ATTRIBUTES, this.#context);
    const path = requireAttribute(element, 'path');
    const position = findAttribute(element, 'path')?.position ?? element.position;
    if (layer.get('matchType') === 'Regex') layer.set('path', translateRegex(path, true), position);
    else if (/^\^|\(.*\|.*\)|\\\./.test(path))
      draft.notice(position, 'is compared as plain text. For a regular expression, add matchType="Regex".');

    // WAX excluded nothing by default, so a rule that names a resource on Wax's default Disallow list allows that
    // resource.
    const matchingDefaults = DISALLOWED_BY_DEFAULT.filter((wildcard) =>
      matchesWildcard(wildcard, path.replaceAll('\\', '')),
    );
    if (layer.get('action') !== 'Exclude')
      for (const allow of matchingDefaults) draft.settings.add('allowDisallow', { allow }, position);

    const transformations: Positioned[] = [];
    const read = (section: XmlElement): void => void transformations.push(...readTransformations(section, draft));
    readChildren(element, { transformations: read }, draft);
    if (transformations.length > 0) layer.set('transformations', transformations, element.position);
    this.#rules.push(new Positioned(layer, element.position));
  }

  readSet(set: XmlElement): void {
    const { draft, isSafe } = this.#context;
    const type = parseKeyword(requireAttribute(set, 'type'), Object.keys(SET_TYPES));
    const format = parseChoice(type, SET_TYPES);
    const setLayer = attributesToRuleLayer(set, { type: READ_SEPARATELY, name: READ_SEPARATELY }, this.#context);
    const members: Positioned[] = [];
    const add = (member: XmlElement): void => {
      const path = requireAttribute(member, 'path');
      const layer = new SettingsLayer()
        .merge(setLayer)
        .merge(attributesToRuleLayer(member, { path: READ_SEPARATELY, name: READ_SEPARATELY }, this.#context));
      readChildren(member, {}, draft);
      const size = format ? layer.values.get('size') : undefined;
      if (size) layer.values.delete('size');
      members.push(
        new Positioned(format ? { path, name: findAttribute(member, 'name')?.value, size } : path, member.position),
      );
      this.#members.push({ path, type, layer, position: member.position });
    };
    readChildren(set, { add }, draft);
    if (members.length === 0) throw new UnsupportedSettingError('it has no members');
    if (isSafe && type !== 'StyleSheetSet')
      draft.notice(set.position, "Safe mode combines none of a page's scripts or images.");

    const name = findAttribute(set, 'name')?.value;
    if (format) draft.settings.add('imageSets', { name, format, images: members }, set.position);
    else draft.settings.add('resourceSets', { name, type, paths: members }, set.position);
  }

  /** Adds the rules to the settings, once all have been read. */
  finish(): void {
    const { settings } = this.#context.draft;
    const rules = [...this.#members.flatMap((member) => this.#createMemberRule(member) ?? []), ...this.#rules];
    for (const { value, position } of rules) settings.add('rules', value, position);

    // Scripts are combined only where the file asks for it, but that needs the filter to be enabled for the page.
    const combineRequest = [settings, ...rules.map(({ value }) => value)]
      .flatMap(({ values }) => SCRIPT_MODES.flatMap((name) => values.get(name) ?? []))
      .find(({ value }) => value !== 'None');
    if (!combineRequest) return;
    settings.setFilter('combine_javascript', true, combineRequest.position);
    for (const name of SCRIPT_MODES)
      if (!settings.values.has(name)) settings.set(name, 'None', combineRequest.position);
  }

  /** In WAX, a set replaces its members even if other resources of their kind are not combined. */
  #combiningLayer({ type, position }: SetMember): SettingsLayer {
    const { draft, isSafe } = this.#context;
    const layer = new SettingsLayer();
    if (isSafe) return layer;
    const modes = { ScriptSet: SCRIPT_MODES, StyleSheetSet: ['combineStyleSheets'] }[type];
    const defaultMode = type === 'ScriptSet' ? 'None' : 'All';
    for (const name of modes ?? [])
      if ((draft.settings.get(name) ?? defaultMode) === 'None') layer.set(name, 'Consecutive', position);
    if (!modes && !draft.settings.filters.get('combine_images')?.value)
      layer.setFilter('combine_images', true, position);
    return layer;
  }

  /**
   * The first matching rule wins, so a member's rule also includes the settings of the file's own rule for that path.
   */
  #createMemberRule(member: SetMember): Positioned<SettingsLayer> | undefined {
    const { path, layer, position } = member;
    const combining = this.#combiningLayer(member);
    const matchingRule = this.#rules.find(({ value }) => ruleMatches(value, path))?.value ?? new SettingsLayer();
    const action = matchingRule.isEmpty ? this.#context.draft.settings.get('action') : matchingRule.get('action');
    if ((combining.isEmpty && layer.isEmpty) || (action ?? 'Include') !== 'Include') return undefined;
    const rule = new SettingsLayer();
    rule.set('path', path, position);
    rule.set('matchType', 'Wildcard', position);
    return new Positioned(
      new SettingsLayer().merge(rule).merge(combining).merge(matchingRule).merge(layer).merge(rule),
      position,
    );
  }
}

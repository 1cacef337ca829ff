// Maps each property of a Speed Kit configuration to Wax's settings.
import { MATCH_CONTENT_TYPES } from '../../../../shared/rules/matching.ts';
import type { SourcePosition } from '../../parsed-settings.ts';
import { type ImportDraft, InvalidSettingError, Positioned, UnsupportedSettingError } from '../draft.ts';
import { equalsIgnoreCase, parseBooleanText, parseNumberText, unknownNameError } from '../values.ts';
import { convertDetectDevice } from './detect-device.ts';
import {
  CannotEvaluateError,
  isPrimitive,
  requireKnown,
  ScriptLimitError,
  ScriptObject,
  type ScriptValue,
  UnknownValue,
} from './script-values.ts';

const MAX_VALUES = 50_000;
const MAX_DEPTH = 12;

type PropertyReader = (value: ScriptValue, position: SourcePosition) => unknown;

export interface SpeedKitProperty {
  readonly becomes?: string;
  readonly reason?: string;
}

const DEFAULT_BLOCK_SELECTOR = '.speed-kit-dynamic';
const NO_SERVICE_WORKER = 'Wax is a proxy, and installs no service worker';
const NO_SERVICE = "it is for Speed Kit's own service";

export const SPEED_KIT_PROPERTIES: Readonly<Record<string, SpeedKitProperty>> = {
  disabled: { becomes: '`disabled`; a test of the user agent becomes `userAgent` matches' },
  enabledSites: { becomes: '`enabledSites`' },
  disabledSites: { becomes: '`disabledSites`' },
  whitelist: { becomes: '`whitelist`, and its hosts also `domain`' },
  blacklist: { becomes: '`blacklist`' },
  split: { becomes: '`split`' },
  splitTestId: { becomes: '`splitTestId`' },
  rumTracking: { becomes: '`rumTracking`' },
  image: { becomes: '`image`' },
  stripQueryParams: { becomes: '`stripQueryParams`' },
  preloadDynamicBlocks: { becomes: '`preloadDynamicBlocks`; when false, the enabled pages become `instantPages`' },
  dynamicBlocks: { becomes: '`dynamicBlocks`, and the enabled pages become `instantPages`' },
  userAgentDetection: { becomes: '`userAgentDetection`' },
  detectDevice: { becomes: '`detectDevice`, as a list of selectors' },
  appName: { reason: NO_SERVICE },
  appDomain: { reason: NO_SERVICE },
  sw: { reason: NO_SERVICE_WORKER },
  scope: { reason: NO_SERVICE_WORKER },
  customServiceWorker: { reason: NO_SERVICE_WORKER },
};

function scalar(value: ScriptValue): string {
  if (!isPrimitive(requireKnown(value))) throw new InvalidSettingError('must be a plain value.');
  return String(value);
}

const flag: PropertyReader = (value) => parseBooleanText(scalar(value));

/** Converts the script's values to Wax's settings, and reports each problem at its own line. */
export class PropertyConverter {
  readonly #draft: ImportDraft;
  #count = 0;

  constructor(draft: ImportDraft) {
    this.#draft = draft;
  }

  readonly readers: Readonly<Record<string, PropertyReader>> = {
    enabledSites: (value, position) => this.#matches(value, position),
    disabledSites: (value, position) => this.#matches(value, position),
    whitelist: (value, position) => this.#matches(value, position),
    blacklist: (value, position) => this.#matches(value, position),
    split: (value) => parseNumberText(scalar(value)),
    splitTestId: scalar,
    rumTracking: flag,
    preloadDynamicBlocks: flag,
    userAgentDetection: flag,
    detectDevice: convertDetectDevice,
    image: (value, position) => this.#image(value, position),
    dynamicBlocks: (value, position) => this.#blocks(value, position),
    stripQueryParams: (value, position) =>
      this.#list(value, position, (entry, itemPosition) => {
        const params: PropertyReader = (names) => this.#patterns(names);
        if (!(requireKnown(entry) instanceof ScriptObject)) return { params: params(entry, itemPosition) };
        return this.#fields(
          entry,
          itemPosition,
          { ...this.#matchers, params, rules: (rules, line) => this.#matches(rules, line) },
          true,
        );
      }),
  };

  /** Like `ImportDraft.attempt`, for a step that may encounter a value that the interpreter could not compute. */
  attempt<Result>(position: SourcePosition, step: () => Result): Result | undefined {
    return this.#draft.attempt(position, () => {
      try {
        return step();
      } catch (error) {
        throw error instanceof CannotEvaluateError
          ? new UnsupportedSettingError(`it depends on ${error.message}`)
          : error;
      }
    });
  }

  #items(value: ScriptValue, depth = 0): ScriptValue[] {
    if (++this.#count > MAX_VALUES || depth > MAX_DEPTH) throw new ScriptLimitError();
    if (Array.isArray(value)) return value.flatMap((item) => this.#items(item, depth + 1));
    return value === null || value === undefined ? [] : [value];
  }

  #list(value: ScriptValue, position: SourcePosition, read: PropertyReader): Positioned[] {
    return this.#items(requireKnown(value)).flatMap((item) => {
      const [first] = item instanceof ScriptObject ? item.entries.values() : [];
      const itemPosition = { ...position, line: first?.line || position.line };
      const entry = this.attempt(itemPosition, () => read(item, itemPosition));
      return entry === undefined ? [] : [new Positioned(entry, itemPosition)];
    });
  }

  /**
   * With `isAllOrNothing`, one unusable field rejects the whole object: a rule that lost a condition would match more
   * URLs.
   */
  #fields(
    value: ScriptValue,
    position: SourcePosition,
    readers: Readonly<Record<string, PropertyReader>>,
    isAllOrNothing = false,
  ): Record<string, Positioned> {
    const object = requireKnown(value);
    if (!(object instanceof ScriptObject))
      throw new InvalidSettingError('must be an object, such as { pathname: "/cart" }.');
    const fields: Record<string, Positioned> = {};
    for (const [propertyName, { value: fieldValue, line }] of object.entries) {
      if (fieldValue === undefined) continue;
      const itemPosition = { ...position, line, name: `${position.name}.${propertyName}` };
      const name = Object.keys(readers).find((known) => equalsIgnoreCase(known, propertyName)) ?? '';
      const read = this.attempt(itemPosition, () => {
        if (!name) throw unknownNameError(propertyName, Object.keys(readers), 'a property');
        return readers[name]?.(fieldValue, itemPosition);
      });
      if (read !== undefined) fields[name] = new Positioned(read, itemPosition);
      else if (isAllOrNothing)
        throw new UnsupportedSettingError(`this entry needs the ${propertyName} of line ${line}`);
    }
    return fields;
  }

  #patterns(value: ScriptValue): unknown[] {
    return this.#items(value).map((item) => (item instanceof RegExp ? item : scalar(item)));
  }

  get #matchers(): Readonly<Record<string, PropertyReader>> {
    const patterns: PropertyReader = (value) => this.#patterns(value);
    const contentType: PropertyReader = (value, position) =>
      this.#patterns(value).flatMap((type) => {
        if (typeof type !== 'string') return [type];
        const name = equalsIgnoreCase(type, 'xhr')
          ? 'fetch'
          : MATCH_CONTENT_TYPES.find((known) => equalsIgnoreCase(known, type));
        return (
          name ??
          this.attempt({ ...position, name: `${position.name} "${type}"` }, () => {
            throw unknownNameError(type, MATCH_CONTENT_TYPES, 'a content type');
          }) ??
          []
        );
      });
    const host: PropertyReader = (value, position) => {
      const isPageHost = (item: ScriptValue): boolean =>
        item instanceof UnknownValue && /^location\.host(?:name)?$/.test(item.cause);
      if (!this.#items(value).some(isPageHost)) return this.#patterns(value);
      this.#draft.notice(position, "the page's own host is not known here, and is treated as any host.");
      return [/./];
    };
    return { host, pathname: patterns, url: patterns, cookie: patterns, userAgent: patterns, contentType };
  }

  #matches(value: ScriptValue, position: SourcePosition): Positioned[] {
    return this.#list(value, position, (rule, itemPosition) => {
      const fields = this.#fields(rule, itemPosition, this.#matchers, true);
      return Object.keys(fields).length > 0 ? fields : { pathname: '/' };
    });
  }

  #image(value: ScriptValue, position: SourcePosition): unknown {
    const unsupported = (reason: string) => () => {
      throw new UnsupportedSettingError(reason);
    };
    const options: PropertyReader = (fieldValue, itemPosition) =>
      this.#fields(fieldValue, itemPosition, {
        quality: (quality) => (typeof quality === 'number' ? quality : scalar(quality).toLowerCase()),
        webp: flag,
        avif: flag,
        pjpeg: flag,
        downscale: unsupported(
          'the filter resize_rendered_image_dimensions scales images to the size that they are shown at',
        ),
        crop: unsupported('Wax does not crop images'),
      });
    if (!Array.isArray(value)) return options(value, position);
    const rules: PropertyReader = (fieldValue, itemPosition) => this.#matches(fieldValue, itemPosition);
    return this.#list(value, position, (entry, itemPosition) =>
      this.#fields(entry, itemPosition, { rules, options }, true),
    );
  }

  /**
   * Accepts a list of selectors or of objects with a `selector`, either directly or as an object's `blocks` or
   * `blockSelector`.
   */
  #blocks(value: ScriptValue, position: SourcePosition): unknown {
    const blocks: PropertyReader = (list, itemPosition) =>
      this.#list(list, itemPosition, (block, line) =>
        block instanceof ScriptObject ? this.#fields(block, line, { selector: scalar }).selector : scalar(block),
      );
    if (!(value instanceof ScriptObject)) return blocks(value, position);
    const { blocks: listed, blockSelector } = this.#fields(value, position, { blocks, blockSelector: blocks });
    return (listed ?? blockSelector)?.value ?? [DEFAULT_BLOCK_SELECTOR];
  }
}

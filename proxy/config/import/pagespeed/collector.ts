// Collects the PageSpeed directives of a server's configuration, each into the scope that contains it.
import type { SourcePosition } from '../../parsed-settings.ts';
import { type ImportDraft, InvalidSettingError, SettingsLayer, UnsupportedSettingError } from '../draft.ts';
import { parseChoice } from '../values.ts';
import { applyDirective, STATE_KEY } from './directives.ts';
import { type HttpProtocol, ServerScope } from './scope.ts';
import type { ConfigStatement } from './statements.ts';

export interface DirectiveContext {
  readonly scope: ServerScope;
  readonly protocol?: HttpProtocol;
  /** Why no directive in this section can be applied. */
  readonly skipReason?: string;
}

export type PageSpeedState = 'on' | 'off' | 'standby';
const STATES: Readonly<Record<string, PageSpeedState>> = { on: 'on', off: 'off', standby: 'standby', unplugged: 'off' };

function parseState(text: string): PageSpeedState {
  return parseChoice(text.replace(/^true$/i, 'on').replace(/^false$/i, 'off'), STATES);
}

function formatLineRanges(lines: readonly number[]): string {
  const runs: [number, number][] = [];
  for (const line of new Set(lines)) {
    const last = runs.at(-1);
    if (last?.[1] === line - 1) last[1] = line;
    else runs.push([line, line]);
  }
  return runs.map(([first, last]) => (first === last ? first : `${first}-${last}`)).join(', ');
}

export class DirectiveCollector {
  readonly draft: ImportDraft;
  readonly root: ServerScope;
  /** The settings of each scope that apply only to clients of one protocol. */
  readonly byProtocol: { scope: ServerScope; protocol: HttpProtocol; layer: SettingsLayer }[] = [];
  readonly #serverDirectives = new Map<string, SourcePosition[]>();

  constructor(draft: ImportDraft, file: string) {
    this.draft = draft;
    this.root = new ServerScope({ file });
  }

  /** An empty `name` is the directive that turns PageSpeed on or off. */
  addDirective(
    context: DirectiveContext,
    position: SourcePosition,
    name: string,
    args: readonly string[],
    prefix = '',
  ): void {
    this.draft.attempt(position, () => {
      // A directive that cannot be applied is still validated.
      const layer = context.skipReason ? new SettingsLayer() : this.#layerOf(context);
      const before = new Map(layer.values);
      const notice = (message: string): void => this.draft.notice(position, message);
      if (name) applyDirective({ layer, position, notice }, name, args, prefix);
      else if (args.length === 1) layer.set(STATE_KEY, parseState(args[0] ?? ''), position);
      else throw new InvalidSettingError('takes on, off, standby or unplugged.');
      if (context.skipReason) throw new UnsupportedSettingError(context.skipReason);

      for (const [setting, { value, position: earlier }] of before) {
        if (String(layer.get(setting)) !== String(value))
          this.draft.skip(earlier, `line ${position.line} sets it again`);
      }
    });
  }

  /** Returns the context inside a section. If Wax cannot interpret the section, the context has a `skipReason`. */
  enterSection(
    context: DirectiveContext,
    { position }: ConfigStatement,
    openSection: () => Partial<DirectiveContext>,
  ): DirectiveContext {
    try {
      return context.skipReason ? context : { ...context, ...openSection() };
    } catch (error) {
      if (!(error instanceof InvalidSettingError || error instanceof UnsupportedSettingError)) throw error;
      if (error instanceof InvalidSettingError) this.draft.error(position, error.message);
      return {
        ...context,
        skipReason: `it is within the ${position.name} of line ${position.line}, and ${error.message}`,
      };
    }
  }

  /** Records a directive that belongs to the web server rather than to PageSpeed. */
  skipServerDirective({ position }: ConfigStatement): void {
    const positions = this.#serverDirectives.get(position.file) ?? [];
    this.#serverDirectives.set(position.file, positions);
    positions.push(position);
  }

  /** Adds one notice per file that lists the web server's own directives. */
  reportServerDirectives(): void {
    for (const [file, positions] of this.#serverDirectives) {
      const names = [...new Set(positions.map(({ name }) => name))].join(', ');
      const lines = formatLineRanges(positions.map(({ line = 0 }) => line));
      const lineSuffix = /\D/.test(lines) ? ` (lines ${lines})` : '';
      this.draft.skip(
        { file, line: positions[0]?.line },
        `these directives belong to the web server${lineSuffix}: ${names}`,
      );
    }
  }

  #layerOf({ scope, protocol }: DirectiveContext): SettingsLayer {
    if (!protocol) return scope.layer;
    const found = this.byProtocol.find((entry) => entry.scope === scope && entry.protocol === protocol);
    const entry = found ?? { scope, protocol, layer: new SettingsLayer() };
    if (!found) this.byProtocol.push(entry);
    return entry.layer;
  }
}

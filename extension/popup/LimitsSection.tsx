// The popup's section for numeric options: size limits and image qualities.
import { mergeOptions, OPTION_NAMES, OPTION_SPECS } from '../../shared/filters/options.ts';
import { NumberField } from '../ui/fields.tsx';
import { Section } from './Section.tsx';
import type { ScopedState } from './state.ts';

export function LimitsSection({ proxy, choices: { tuning }, tune }: ScopedState) {
  const values = mergeOptions(proxy.status.options, tuning.options);
  const changed = OPTION_NAMES.filter((name) => name in tuning.options);

  return (
    <Section
      title="Limits and quality"
      value={changed.length > 0 ? `${changed.length} changed` : 'Proxy defaults'}
      changed={changed.length > 0}
    >
      {OPTION_NAMES.map((option) => {
        const { label, description, unit, min, max } = OPTION_SPECS[option];
        return (
          <NumberField
            key={option}
            label={label}
            hint={unit === 'bytes' ? `${description} In bytes.` : description}
            value={values[option]}
            min={min}
            max={max}
            onEnter={(value) => tune({ option, value })}
          >
            {changed.includes(option) && (
              <button
                type="button"
                class="plain"
                aria-label={`Reset ${label}`}
                onClick={() => tune({ option, value: null })}
              >
                Reset
              </button>
            )}
          </NumberField>
        );
      })}
    </Section>
  );
}

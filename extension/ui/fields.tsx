// Form controls, each with the label and description that a screen reader needs.
import type { ComponentChildren } from 'preact';
import { useId, useState } from 'preact/hooks';

interface LabelProps {
  readonly label: ComponentChildren;
  readonly hint?: ComponentChildren;
}

interface ControlIds {
  readonly id: string;
  readonly 'aria-describedby'?: string;
}

function LabelledField({ label, hint, children }: LabelProps & { children: (ids: ControlIds) => ComponentChildren }) {
  const id = useId();
  const hintId = hint ? `${id}-hint` : undefined;
  return (
    <div class="field">
      <div class="grow">
        <label for={id}>{label}</label>
        {hint && (
          <div id={hintId} class="quiet">
            {hint}
          </div>
        )}
      </div>
      {children({ id, 'aria-describedby': hintId })}
    </div>
  );
}

interface SwitchProps extends LabelProps {
  readonly on: boolean;
  readonly disabled?: boolean;
  readonly onSwitch: (on: boolean) => void;
}

export function SwitchField({ on, disabled, onSwitch, ...labels }: SwitchProps) {
  return (
    <LabelledField {...labels}>
      {(ids) => (
        <button
          {...ids}
          type="button"
          class="switch"
          role="switch"
          aria-checked={on}
          disabled={disabled}
          onClick={() => onSwitch(!on)}
        />
      )}
    </LabelledField>
  );
}

interface ChoiceProps<Value> {
  readonly value: Value;
  readonly choices: readonly (readonly [value: Value, text: string])[];
  readonly onChoose: (value: Value) => void;
}

export function SegmentedControl<Value extends string>({
  label,
  value,
  choices,
  onChoose,
}: ChoiceProps<Value> & { label: string }) {
  const name = useId();
  return (
    <div class="segments" role="radiogroup" aria-label={label}>
      {choices.map(([choice, text]) => (
        <label key={choice}>
          <input type="radio" name={name} checked={choice === value} onChange={() => onChoose(choice)} />
          {text}
        </label>
      ))}
    </div>
  );
}

export function SelectField<Value extends string>({
  value,
  choices,
  onChoose,
  ...labels
}: ChoiceProps<Value> & LabelProps) {
  return (
    <LabelledField {...labels}>
      {(ids) => (
        <select {...ids} value={value} onChange={(event) => onChoose(event.currentTarget.value as Value)}>
          {choices.map(([choice, text]) => (
            <option key={choice} value={choice}>
              {text}
            </option>
          ))}
        </select>
      )}
    </LabelledField>
  );
}

interface NumberProps extends LabelProps {
  readonly value: number;
  readonly min: number;
  readonly max: number;
  readonly onEnter: (value: number) => void;
  /** Rendered before the input. */
  readonly children?: ComponentChildren;
}

/** Calls `onEnter` when a valid number is committed. A new snapshot does not overwrite what the user is typing. */
export function NumberField({ label, hint, value, min, max, onEnter, children }: NumberProps) {
  const [draft, setDraft] = useState<{ text: string; baseValue: number; isInvalid?: boolean }>();
  if (draft && draft.baseValue !== value) setDraft(undefined);

  function commit(input: HTMLInputElement) {
    if (input.validity.valid) onEnter(input.valueAsNumber);
    else setDraft({ text: input.value, baseValue: value, isInvalid: true });
  }

  const problem = (
    <span class="bad" role="alert">
      Type a whole number from {min} to {max}.
    </span>
  );
  return (
    <LabelledField label={label} hint={draft?.isInvalid ? problem : hint}>
      {(ids) => (
        <>
          {children}
          <input
            {...ids}
            type="number"
            required
            min={min}
            max={max}
            value={draft?.text ?? value}
            aria-invalid={draft?.isInvalid}
            onInput={(event) => setDraft({ text: event.currentTarget.value, baseValue: value })}
            onChange={(event) => commit(event.currentTarget)}
          />
        </>
      )}
    </LabelledField>
  );
}

interface TextFormProps {
  readonly label: string;
  readonly button: string;
  readonly initial?: string;
  readonly placeholder?: string;
  readonly maxLength?: number;
  /** Resolves to whether the text was accepted. */
  readonly onSubmit: (text: string) => Promise<boolean>;
}

/** A single-line text input with a submit button. */
export function TextForm({ label, button, initial = '', onSubmit, ...input }: TextFormProps) {
  const [draft, setDraft] = useState<string>();

  async function submit(event: Event) {
    event.preventDefault();
    if (await onSubmit(draft ?? initial)) setDraft(undefined);
  }

  return (
    <form class="row" onSubmit={submit}>
      <input
        {...input}
        class="grow"
        aria-label={label}
        required
        autocomplete="off"
        spellcheck={false}
        value={draft ?? initial}
        onInput={(event) => setDraft(event.currentTarget.value)}
      />
      <button type="submit">{button}</button>
    </form>
  );
}

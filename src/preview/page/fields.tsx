/** The inputs that a control is made of. */
import { useSignal } from '@preact/signals';
import type { InputHTMLAttributes, VNode } from 'preact';
import { useEffect } from 'preact/hooks';
import type { Control, Slider } from '../protocol.js';
import { drafts, takeTyped, tryValues } from './actions.js';

interface TextProps extends Pick<InputHTMLAttributes, 'id' | 'title' | 'aria-label' | 'onFocusIn'> {
  readonly text: string;
  /** The id of the words to suggest. */
  readonly list?: string;
  /** Rejects if the text is refused. */
  readonly take: (text: string) => Promise<unknown>;
}

/** Shows a value, except while the user is typing another. That is taken when the field is left, or with Enter. */
export function TextField({ text, take, ...rest }: TextProps): VNode {
  const draft = useSignal<string | undefined>(undefined);
  function setDraft(typed: string | undefined): void {
    drafts.value += Number(typed !== undefined) - Number(draft.value !== undefined);
    draft.value = typed;
  }
  useEffect(() => () => setDraft(undefined), []);
  function leave(input: HTMLInputElement): void {
    const typed = draft.value;
    // Switching windows also blurs the field, but leaves it as the active element.
    if (typed === undefined || document.activeElement === input) return;
    void takeTyped(() => take(typed.trim())).then(
      () => draft.value === typed && setDraft(undefined),
    );
  }
  return (
    <input
      {...rest}
      type="text"
      spellcheck={false}
      autocomplete="off"
      value={draft.value ?? text}
      onFocus={({ currentTarget }) => currentTarget.select()}
      onInput={({ currentTarget }) => setDraft(currentTarget.value)}
      onBlur={({ currentTarget }) => leave(currentTarget)}
      onKeyDown={({ key, currentTarget }) => {
        if (key === 'Escape') setDraft(undefined);
        if (key === 'Escape' || key === 'Enter') currentTarget.blur();
      }}
    />
  );
}

/** A slider has at least this many steps. */
const SLIDER_STEPS = 100;
const SLIDER_DIGITS = 3;

interface FieldProps {
  readonly name: string;
  readonly text: string;
}

/** Its steps are a power of ten, so that it stops on round values. */
function SliderField({ name, text, slider }: FieldProps & { slider: Slider }): VNode {
  const { least, most, isLogarithmic, isWhole } = slider;
  const scaled = isLogarithmic ? Math.log10 : Number;
  const fine = Number(`1e${Math.floor(Math.log10((scaled(most) - scaled(least)) / SLIDER_STEPS))}`);
  const place = scaled(Number(text.replaceAll(',', '')));
  function slide(to: number): void {
    // eslint-disable-next-line no-restricted-syntax -- It only steers the page.
    const value = isLogarithmic ? Number((10 ** to).toPrecision(SLIDER_DIGITS)) : to;
    void tryValues({ [name]: String(isWhole ? Math.round(value) : value) }, true);
  }
  return (
    <input
      type="range"
      aria-label={name}
      min={scaled(least)}
      max={scaled(most)}
      step={isWhole && !isLogarithmic ? 1 : fine}
      value={Number.isFinite(place) ? place : scaled(least)}
      onInput={({ currentTarget }) => slide(currentTarget.valueAsNumber)}
      onPointerUp={({ currentTarget }) => currentTarget.blur()}
    />
  );
}

/** A browser's picker has no alpha, so the color keeps its own. */
function ColorField({ name, text }: FieldProps): VNode {
  const [, rgb = '#000000', alpha = ''] = /^(#[\da-f]{6})([\da-f]{2})?$/i.exec(text) ?? [];
  return (
    <input
      type="color"
      aria-label={name}
      value={rgb}
      onInput={({ currentTarget }) => void tryValues({ [name]: currentTarget.value + alpha }, true)}
    />
  );
}

export function Field({ name, text, control }: FieldProps & { control: Control }): VNode {
  const { kind, options, slider } = control;
  const take = (typed: string): Promise<void> => tryValues({ [name]: typed });
  const chosen = useSignal<string | undefined>(undefined);
  function choose(option: string): void {
    chosen.value = option;
    void takeTyped(() => take(option)).then(
      () => chosen.value === option && (chosen.value = undefined),
    );
  }
  if (kind === 'choice')
    return (
      <select
        aria-label={name}
        value={chosen.value ?? text}
        onChange={({ currentTarget }) => choose(currentTarget.value)}
      >
        {options.map((option) => (
          <option key={option}>{option}</option>
        ))}
        {!options.includes(text) && <option hidden>{text}</option>}
      </select>
    );
  return (
    <>
      {kind === 'color' && <ColorField name={name} text={text} />}
      {slider && <SliderField name={name} text={text} slider={slider} />}
      <TextField aria-label={name} list={`words.${name}`} text={text} take={take} />
      <datalist id={`words.${name}`}>
        {options.map((option) => (
          <option>{option}</option>
        ))}
      </datalist>
    </>
  );
}

/** The inputs that one control is made of. */
import type { Control, Slider } from '../protocol.js';
import { element } from './dom.js';

export interface Field {
  readonly inputs: readonly HTMLElement[];
  /** Shows a value, except in an input that the user is editing. */
  readonly show: (text: string) => void;
}

/** Receives a new value as text. `isTyped` means that the value may be invalid, and must be checked. */
type Change = (text: string, isTyped: boolean) => void;

const SLIDER_STEPS = 1000;
const SLIDER_DIGITS = 3;

const isInUse = (input: HTMLElement): boolean => document.activeElement === input;

function choiceField({ options }: Control, change: Change): Field {
  const select = element('select', ...options.map((option) => new Option(option)));
  select.addEventListener('change', () => {
    change(select.value, true);
    select.blur();
  });
  return { inputs: [select], show: (text) => (select.value = text) };
}

function colorField(change: Change): Field {
  const input = Object.assign(element('input'), { type: 'color' });
  input.addEventListener('input', () => change(input.value, false));
  return {
    inputs: [input],
    show: (text) => /^#[\da-f]{6}/.test(text) && (input.value = text.slice(0, 7)),
  };
}

function sliderField({ least, most, isLogarithmic, isWhole }: Slider, change: Change): Field {
  const input = Object.assign(element('input'), { type: 'range', max: String(SLIDER_STEPS) });
  const [scaled, unscaled] = isLogarithmic ? [Math.log, Math.exp] : [Number, Number];
  const [from, span] = [scaled(least), scaled(most) - scaled(least)];
  input.addEventListener('input', () => {
    const value = Number(
      unscaled(from + (span * input.valueAsNumber) / SLIDER_STEPS).toPrecision(SLIDER_DIGITS),
    );
    change(String(isWhole ? Math.round(value) : value), false);
  });
  input.addEventListener('pointerup', () => input.blur());
  function show(text: string): void {
    const place = (scaled(Number(text.replaceAll(',', ''))) - from) / span;
    if (!isInUse(input)) input.valueAsNumber = SLIDER_STEPS * (Number.isFinite(place) ? place : 0);
  }
  return { inputs: [input], show };
}

function textField({ key, options }: Control, change: Change): Field {
  const input = Object.assign(element('input'), { spellcheck: false, autocomplete: 'off' });
  const list = element('datalist', ...options.map((option) => new Option(option)));
  input.setAttribute('list', (list.id = `words of ${key}`.replaceAll(' ', '-')));
  let shown = '';
  input.addEventListener('focus', () => input.select());
  input.addEventListener('change', () => change(input.value.trim(), true));
  input.addEventListener('keydown', ({ key: pressed }) => {
    if (pressed === 'Escape') input.value = shown;
    if (pressed === 'Escape' || pressed === 'Enter') input.blur();
  });
  function show(text: string): void {
    shown = text;
    if (!isInUse(input)) input.value = text;
  }
  return { inputs: [input, list], show };
}

export function fieldOf(control: Control, change: Change): Field {
  const { key, kind, slider } = control;
  const parts =
    kind === 'choice'
      ? [choiceField(control, change)]
      : [
          ...(kind === 'color'
            ? [colorField(change)]
            : slider
              ? [sliderField(slider, change)]
              : []),
          textField(control, change),
        ];
  const inputs = parts.flatMap((part) => part.inputs);
  for (const input of inputs) input.ariaLabel = key;
  return { inputs, show: (text) => parts.forEach((part) => part.show(text)) };
}

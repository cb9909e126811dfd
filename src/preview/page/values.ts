/** The picture's values at the playhead, with a control for each that can be tried. */
import type { Control } from '../protocol.js';
import { follow } from './cell.js';
import { button, element, part } from './dom.js';
import { fieldOf, type Field } from './fields.js';
import { call } from './server.js';
import { clip, palette, tried, values, vantage } from './state.js';
import { complain, withdraw } from './toast.js';

/** Long fractions are cut, since only a center's digits all matter. */
function shortened(key: string, text: string): string {
  if (key.endsWith('.say')) return text;
  if (key === 'view.center') return text.replace(/(?<=\d)([+-])(?=[\d.]+(e-?\d+)?i$)/, '\n$1');
  if (key === 'sampling.samples') return Number(text).toLocaleString('en');
  return text.replace(/\d+\.\d{7,}/g, (digits) => String(Number(Number(digits).toPrecision(6))));
}

interface Row {
  readonly line: HTMLElement;
  readonly show: Field['show'];
}

/** Rows are reused until the scene changes, so that an input keeps its focus as the picture changes. */
const rows = new Map<string, Row>();

/** Tries values in place of the scene's. Empty text ends a trial. Typed text is checked first. */
export async function tryValues(
  changes: Readonly<Record<string, string>>,
  isTyped = true,
): Promise<void> {
  const held = Object.entries({ ...tried.value, ...changes }).filter(([, text]) => text !== '');
  const next = held.length > 0 ? Object.fromEntries(held) : undefined;
  try {
    if (isTyped) await call('try', { vantage: { ...vantage(), tried: next } });
    withdraw();
    tried.value = next;
  } catch (error) {
    complain(error);
    showValues();
  }
}

function rowOf(key: string, control: Control | undefined): Row {
  const [name, value] = [element('dt', key.replace(/^\w+\./, '')), element('dd')];
  const line = element('div', name, value);
  line.dataset.key = key;
  name.title = control ? `${key}: ${control.description}` : key;
  if (!control || control.drive) {
    if (control?.drive)
      name.append(Object.assign(element('small', 'driven'), { title: control.drive }));
    return { line, show: (text) => (value.textContent = text) };
  }
  const { inputs, show } = fieldOf(
    control,
    (text, isTyped) => void tryValues({ [key]: text }, isTyped),
  );
  value.append(...inputs);
  line.className = 'control';
  return { line, show };
}

const sectionOf = (key: string): string => /^(\w+)\./.exec(key)?.[1] ?? '';
/** The sections that are listed first. The others follow in the order in which their keys appear. */
const FIRST_SECTIONS = ['view', '', 'params', 'color'];

function showValues(): void {
  const controls = new Map(clip.value?.controls.map((control) => [control.key, control]));
  const sections = new Map<string, HTMLElement[]>(FIRST_SECTIONS.map((name) => [name, []]));
  for (const [key, text] of values.value) {
    const row = rows.get(key) ?? rowOf(key, controls.get(key));
    rows.set(key, row);
    const trial = tried.value?.[key];
    row.show(trial !== undefined && controls.has(key) ? trial : shortened(key, text));
    row.line.classList.toggle('tried', trial !== undefined);
    sections.set(sectionOf(key), [...(sections.get(sectionOf(key)) ?? []), row.line]);
  }
  for (const [name, lines] of sections) lines[0]?.setAttribute('data-section', name || 'fractal');
  const [list, lines] = [part('values'), [...sections.values()].flat()];
  if (lines.length !== list.children.length || lines.some((line, n) => list.children[n] !== line))
    list.replaceChildren(...lines);
  part('trial').hidden = !tried.value && !palette.value;
}

export function startValues(): void {
  button('revert').addEventListener('click', () => (tried.value = palette.value = undefined));
  // Drop the tried values after a save, so that they do not hide the edit.
  clip.watch(() => {
    rows.clear();
    tried.value = undefined;
  });
  follow([values, tried, palette], showValues);
}

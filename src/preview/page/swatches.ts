/** Palettes to try. */
import type { Status } from '../protocol.js';
import { follow } from './cell.js';
import { element, part } from './dom.js';
import { palette, status, values, whenEdited } from './state.js';

function swatchOf({ name, colors }: Status['swatches'][number]): HTMLButtonElement {
  const swatch = element('button');
  swatch.value = swatch.title = swatch.ariaLabel = name;
  swatch.style.backgroundImage = `linear-gradient(90deg, ${colors.join()})`;
  swatch.addEventListener('click', () => {
    const isOwn = !palette.value && values.value.get('color.palette') === name;
    palette.value = palette.value === name || isOwn ? undefined : name;
  });
  return swatch;
}

function endTrial(): void {
  palette.value = undefined;
}

export function startSwatches(): void {
  const swatches = part('swatches');
  part('own-palette').addEventListener('click', endTrial);
  whenEdited('palette', endTrial);
  follow([status, palette, values], () => {
    if (!swatches.hasChildNodes()) swatches.append(...(status.value?.swatches ?? []).map(swatchOf));
    const inUse = values.value.get('color.palette');
    const name =
      palette.value ?? status.value?.swatches.find((swatch) => swatch.name === inUse)?.name;
    part('palettes').hidden = inUse === undefined;
    part('palette-name').textContent = name ?? '';
    part('own-palette').hidden = !palette.value;
    for (const swatch of swatches.querySelectorAll('button')) {
      swatch.ariaPressed = String(swatch.value === name);
    }
  });
  // End the trial in a mode without a palette, since no swatch would show that one is being tried.
  values.watch(() => {
    if (!values.value.has('color.palette')) endTrial();
  });
}

/** The report's script. It is inlined in the page, so it may import only types. */
import type { ReportData, ReportFrame } from '../verdict.js';

const SIDES = ['approved', 'current', 'difference'] as const;
type Side = (typeof SIDES)[number];

const VIEWS: Readonly<Record<string, readonly Side[]>> = {
  side: ['approved', 'current'],
  slider: ['approved', 'current'],
  blink: ['approved', 'current'],
  difference: ['difference'],
};
const MOST_ZOOM = 64;

const element = (id: string): HTMLElement => document.getElementById(id)!;
const imageOf = (side: Side): HTMLImageElement => element(side).querySelector('img')!;
const { tally, frames } = JSON.parse(element('data').textContent) as ReportData;
const stage = element('stage');
const viewButtons = [...element('views').querySelectorAll('button')];

let index = 0;
let view = 'side';
/** Screen pixels to a frame's pixel, or undefined to fit; and the frame's shift, in its own pixels. */
let camera: { zoom?: number; x: number; y: number } = { x: 0, y: 0 };

function make<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[K] {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

const shownSides = (): Side[] => SIDES.filter((side) => !element(side).hidden);

/**
 * The current zoom. A fitted zoom is a whole number where there is room, so that all pixels are the same
 * size.
 */
function zoomNow(): number {
  const fits = shownSides().map((side) => {
    const [pane, image] = [element(side), imageOf(side)];
    return Math.min(pane.clientWidth / image.naturalWidth, pane.clientHeight / image.naturalHeight);
  });
  const fit = Math.min(MOST_ZOOM, ...fits);
  return camera.zoom ?? (Math.floor(fit) || fit);
}

function placeImages(): void {
  const zoom = zoomNow();
  for (const image of SIDES.map(imageOf)) {
    const { naturalWidth: width, naturalHeight: height, style } = image;
    style.width = `${width * zoom}px`;
    style.marginLeft = `${Math.round((camera.x - width / 2) * zoom)}px`;
    style.marginTop = `${Math.round((camera.y - height / 2) * zoom)}px`;
  }
  element('fit').textContent = `${Number(zoom.toFixed(1))}×`;
}

/** Holds still the point that is `dx`, `dy` from the pane's middle. */
function zoomBy(factor: number, dx = 0, dy = 0): void {
  const before = zoomNow();
  const zoom = Math.min(MOST_ZOOM, Math.max(0.25, before * factor));
  const shift = 1 / zoom - 1 / before;
  camera = { zoom, x: camera.x + dx * shift, y: camera.y + dy * shift };
  placeImages();
}

function fit(): void {
  camera = { x: 0, y: 0 };
  placeImages();
}

function showView(chosen: string): void {
  view = chosen;
  const frame = frames[index]!;
  const possible = (name: string): boolean => VIEWS[name]!.every((side) => frame[side]);
  const shown = [view, 'side'].find(possible) ?? 'single';
  const sides = VIEWS[shown] ?? SIDES.filter((side) => frame[side]);
  stage.dataset.view = shown;
  for (const side of SIDES) element(side).hidden = !sides.includes(side);
  element('split').hidden = shown !== 'slider';
  for (const button of viewButtons) {
    button.disabled = !possible(button.value);
    button.ariaPressed = String(button.value === shown);
  }
  placeImages();
}

function describe({ status, share, detail, difference, changed }: ReportFrame): string {
  const pixels = difference && changed > 0 && `${share} of the pixels`;
  return [status, pixels, detail].filter(Boolean).join(' · ');
}

function showValues({ values, status }: ReportFrame): void {
  const rows = values.map(({ key, approved = '—', current = '—' }) =>
    make('tr', ...[key, approved, current].map((text) => make('td', text))),
  );
  element('values').replaceChildren(...rows);
  element('table').hidden = rows.length === 0;
  const compared = rows.length === 0 && (status === 'same' || status === 'changed');
  element('no-values').textContent = compared ? 'No scene value differs at this time.' : '';
}

function showFrame(chosen: number): void {
  const frame = frames[chosen];
  if (!frame) return;
  if (frame.scene !== frames[index]!.scene) camera = { x: 0, y: 0 };
  index = chosen;
  entries.forEach((entry, at) => (entry.ariaCurrent = String(at === index)));
  entries[index]!.scrollIntoView({ block: 'nearest' });
  element('title').textContent = `${frame.scene} at ${frame.time}`;
  element('verdict').textContent = describe(frame);
  element('verdict').className = frame.status;
  element('edits').replaceChildren(...frame.edits.map((words) => make('li', words)));
  element('pixel').textContent = '';
  for (const side of SIDES) imageOf(side).src = frame[side] ?? '';
  showValues(frame);
  showView(view);
}

const probe = new OffscreenCanvas(1, 1).getContext('2d', { willReadFrequently: true })!;

function showPixel(pane: HTMLElement, { clientX, clientY }: MouseEvent): void {
  const under = pane.querySelector('img')!;
  const box = under.getBoundingClientRect();
  const x = Math.floor(((clientX - box.left) / box.width) * under.naturalWidth);
  const y = Math.floor(((clientY - box.top) / box.height) * under.naturalHeight);
  const colors = (['approved', 'current'] as const).map(imageOf).flatMap((image) => {
    if (!(x >= 0 && y >= 0 && x < image.naturalWidth && y < image.naturalHeight)) return [];
    probe.clearRect(0, 0, 1, 1);
    probe.drawImage(image, -x, -y);
    const [red, green, blue, alpha] = probe.getImageData(0, 0, 1, 1).data;
    return [red, green, blue].join(' ') + (alpha === 255 ? '' : ` / ${alpha!}`);
  });
  element('pixel').textContent = colors.length > 0 ? `(${x}, ${y})  ${colors.join(' → ')}` : '';
}

const entries = frames.map((frame, at) => {
  const thumbnail = Object.assign(make('img'), {
    src: frame.current ?? frame.approved ?? '',
    alt: '',
  });
  const words =
    frame.status === 'changed' && frame.changed > 0 ? `changed · ${frame.share}` : frame.status;
  const parts = [make('b', frame.scene), make('span', frame.time), make('small', words)];
  const entry = make('button', thumbnail, ...parts);
  entry.className = frame.status;
  entry.onclick = () => showFrame(at);
  return entry;
});

for (const side of SIDES) {
  const pane = element(side);
  imageOf(side).onload = placeImages;
  pane.onpointerdown = ({ pointerId }) => pane.setPointerCapture(pointerId);
  pane.onpointermove = (event) => {
    if (pane.hasPointerCapture(event.pointerId)) {
      camera.x += event.movementX / zoomNow();
      camera.y += event.movementY / zoomNow();
      placeImages();
    }
    showPixel(pane, event);
  };
  pane.onwheel = (event) => {
    event.preventDefault();
    const { left, top, width, height } = pane.getBoundingClientRect();
    const [dx, dy] = [event.clientX - left - width / 2, event.clientY - top - height / 2];
    // eslint-disable-next-line no-restricted-syntax -- It only steers the page.
    zoomBy(2 ** (-event.deltaY / 300), dx, dy);
  };
}

const split = element('split') as HTMLInputElement;
const moveSplit = (): void => stage.style.setProperty('--split', `${split.value}%`);
split.oninput = moveSplit;
// The arrow keys go back to stepping once the handle is let go.
split.onpointerup = () => split.blur();
for (const button of viewButtons) button.onclick = () => showView(button.value);
element('in').onclick = () => zoomBy(2);
element('out').onclick = () => zoomBy(1 / 2);
element('fit').onclick = fit;
window.onresize = placeImages;

const KEYS: Readonly<Record<string, () => void>> = {
  ArrowRight: () => showFrame(index + 1),
  ArrowDown: () => showFrame(index + 1),
  ArrowLeft: () => showFrame(index - 1),
  ArrowUp: () => showFrame(index - 1),
  '+': () => zoomBy(2),
  '=': () => zoomBy(2),
  '-': () => zoomBy(1 / 2),
  0: fit,
  ...Object.fromEntries(viewButtons.map((button, at) => [at + 1, () => button.click()])),
};
document.onkeydown = (event) => {
  const action = KEYS[event.key];
  const sliding = event.target === split && /Left|Right/.test(event.key);
  if (!action || sliding || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  action();
};

element('tally').textContent = tally;
element('frames').append(...entries);
moveSplit();
showFrame(0);

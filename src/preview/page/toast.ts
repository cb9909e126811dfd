import { part } from './dom.js';
import { connected, LOOK } from './state.js';

const SECONDS = { news: 5, trouble: 9 };
/** Trouble stays this long whatever changes, since the change may be its very cause. */
const READING_SECONDS = 2;

const toast = part('toast');
let timer: number | undefined;
let saidAt = 0;

function clearAfter(seconds: number): void {
  clearTimeout(timer);
  const left = saidAt + 1000 * seconds - performance.now();
  if (left > 0) timer = setTimeout(() => (toast.textContent = ''), left);
  else toast.textContent = '';
}

export function say(message: string, kind: keyof typeof SECONDS = 'news'): void {
  toast.textContent = message;
  toast.className = kind;
  saidAt = performance.now();
  clearAfter(SECONDS[kind]);
}

export function complain(error: unknown): void {
  const message = error instanceof Error ? error.message : String(error);
  say(message.charAt(0).toUpperCase() + message.slice(1), 'trouble');
}

/** Takes back a complaint, once it has been shown for `seconds`. */
export function withdraw(seconds = 0): void {
  if (toast.className === 'trouble') clearAfter(seconds);
}

/** A complaint is about the scene and the vantage as they were. */
export function startToast(): void {
  for (const cell of [...LOOK, connected]) cell.watch(() => withdraw(READING_SECONDS));
}

import { part } from './dom.js';
import { connected, LOOK } from './state.js';

const SECONDS = { news: 5, trouble: 9 };
/**
 * An error stays at least this long after it appears, since the change that would clear it may have caused
 * it.
 */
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

/** Clears an error once the scene or the vantage changes, since the error no longer applies. */
export function startToast(): void {
  for (const cell of [...LOOK, connected]) cell.watch(() => withdraw(READING_SECONDS));
}

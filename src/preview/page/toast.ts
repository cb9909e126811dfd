import { part } from './dom.js';

const SECONDS = { news: 3.5, trouble: 9 };

const toast = part('toast');
let timer: number | undefined;

export function say(message: string, kind: keyof typeof SECONDS = 'news'): void {
  clearTimeout(timer);
  toast.textContent = message;
  toast.className = kind;
  timer = setTimeout(() => (toast.textContent = ''), 1000 * SECONDS[kind]);
}

export function complain(error: unknown): void {
  const message = error instanceof Error ? error.message : String(error);
  say(message.charAt(0).toUpperCase() + message.slice(1), 'trouble');
}

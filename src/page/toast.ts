/** A short message over the picture. */
import { signal } from '@preact/signals';

const SECONDS = { news: 5, trouble: 9 };

export class Toast {
  readonly said = signal<{ text: string; kind: keyof typeof SECONDS; at: number } | undefined>(
    undefined,
  );
  private timer: number | undefined;

  say(text: string, kind: keyof typeof SECONDS = 'news'): void {
    this.said.value = { text, kind, at: performance.now() };
    this.clearAfter(SECONDS[kind]);
  }

  /** A message that starts with a plain word gets a capital. A key or a file's name stays as it is. */
  complain(error: unknown): void {
    const message = error instanceof Error ? error.message : String(error);
    this.say(
      message.replace(/^[a-z](?=[a-z]*,? (?![^ ]*\.ya?ml))/, (letter) => letter.toUpperCase()),
      'trouble',
    );
  }

  /** Takes back a complaint, once it has been shown for `seconds`. */
  withdraw(seconds = 0): void {
    if (this.said.peek()?.kind === 'trouble') this.clearAfter(seconds);
  }

  private clearAfter(seconds: number): void {
    clearTimeout(this.timer);
    const left = this.said.peek()!.at + 1000 * seconds - performance.now();
    if (left > 0) this.timer = setTimeout(() => (this.said.value = undefined), left);
    else this.said.value = undefined;
  }
}

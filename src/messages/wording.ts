/** How messages write numbers and a user's text. */

/** `1,000,000`. */
export function grouped(count: number): string {
  return String(count).replace(/\B(?=(\d{3})+$)/g, ',');
}

/** `1 frame`, `2 frames`. */
export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** A user's text in quotes, cut short if it would swamp the message. */
export function quoted(text: string): string {
  return `"${text.length > 60 ? `${text.slice(0, 57)}…` : text}"`;
}

/** Replaces control characters and line separators with spaces. */
export function onOneLine(text: string): string {
  return text.replace(/[\p{Cc}\p{Zl}\p{Zp}]/gu, ' ');
}

/** `45s`, `2m 05s` or `1h 02m`. */
export function formatSeconds(seconds: number): string {
  const whole = Math.round(seconds);
  const pair = (value: number): string => String(Math.floor(value) % 60).padStart(2, '0');
  if (whole < 60) return `${whole}s`;
  if (whole < 3600) return `${Math.floor(whole / 60)}m ${pair(whole)}s`;
  return `${Math.floor(whole / 3600)}h ${pair(whole / 60)}m`;
}

/** Passes each distinct message on once, since many jobs may give the same note. */
export function withoutRepeats(
  note: (message: string) => void = () => undefined,
): (message: string) => void {
  const said = new Set<string>();
  return (message) => {
    if (!said.has(message)) note(message);
    said.add(message);
  };
}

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

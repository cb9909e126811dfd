/** A mistake in a scene or on the command line. Its message is complete, so it needs no stack. */
export class UsageError extends Error {
  override readonly name: string = 'UsageError';
}

export const EXIT = { done: 0, failed: 1, mistake: 2, interrupted: 130 } as const;

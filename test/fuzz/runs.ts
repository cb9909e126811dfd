/** CI's runs are short and seeded. FUZZ_SEED picks others, and FUZZ_SCALE makes them that many times longer. */
export const runs = (count: number) => ({
  seed: Number(process.env.FUZZ_SEED ?? 1),
  numRuns: Math.ceil(count * Number(process.env.FUZZ_SCALE ?? 1)),
});

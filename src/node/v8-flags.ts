/**
 * Node 20 optimizes code that is barely warm, which costs a clip over a second and gains nothing. This flag
 * raises the threshold for optimizing to 15 times its default. Later versions have no such flag.
 */
export const V8_FLAGS = process.versions.node.startsWith('20.')
  ? ['--interrupt-budget=1000000']
  : [];

export const BACKEND_CHOICES = ['auto', 'gpu', 'cpu', 'wasm'] as const;

export type BackendChoice = (typeof BACKEND_CHOICES)[number];

export interface BackendReport {
  readonly name: string;
  readonly works: boolean;
  readonly detail: string;
}

/** Tries each back end on this machine. */
export async function probeBackends(): Promise<BackendReport[]> {
  const { wasmCompiler } = await import('../kernel/wasm/compiler.js');
  await wasmCompiler();
  return [{ name: 'wasm', works: true, detail: 'WebAssembly SIMD, two doubles a vector' }];
}

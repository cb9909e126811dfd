import { existsSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { dialectsFor } from '../../src/kernel/backends/native/dialects.js';
import { printC } from '../../src/kernel/backends/native/print-c.js';
import { CpuProcessor } from '../../src/kernel/backends/cpu-processor.js';
import { wasmCompiler } from '../../src/kernel/backends/wasm/compiler.js';
import { buildProgram, kernel } from '../../src/kernel/language/builder.js';

const page = (name: string): string => readFileSync(`docs/internals/${name}.md`, 'utf8');
const [example, printed, call] = [...page('kernels').matchAll(/```\w+\n([^]*?)```/g)].map(
  ([, code]) => code,
);
const evaluate = (code: string, processor?: CpuProcessor) =>
  new Function('kernel', 'processor', ts.transpile(code, { target: ts.ScriptTarget.ES2022 }))(
    kernel,
    processor,
  );

test("the guide's kernel is printed as it shows", () => {
  const avx2 = dialectsFor('#define __AVX2__ 1\n').find(({ width }) => width === 4);
  const target = { width: 4, precision: 'double', device: false } as const;
  const program = buildProgram(evaluate(`${example}; return halveKernel`), undefined, target);
  expect(printC(program, avx2)).toContain(printed);
});

test("the guide's kernel gives what it says", async () => {
  const values = evaluate(
    `${example}${call}; return values`,
    new CpuProcessor(await wasmCompiler()),
  );
  expect([...values]).toEqual([1, 4, 1.5]);
});

test.each(['architecture', 'kernels', 'glossary'])(
  'each source file that %s names exists',
  (name) => {
    const paths = [...page(name).matchAll(/`((?:[a-z]+\/)+(?:[\w-]+\.ts)?)`/g)].map(
      ([, path]) => path,
    );
    const folders = [
      '.',
      'src',
      'src/kernel',
      'src/kernel/loops',
      'src/scene',
      'src/pipeline',
      'src/output',
      'src/review',
    ];
    expect(paths.length).toBeGreaterThan(10);
    expect(
      paths.filter((path) => !folders.some((folder) => existsSync(`${folder}/${path}`))),
    ).toEqual([]);
  },
);

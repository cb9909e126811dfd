// Copies to dist/types/ the declarations that the entry points lead to, and no others. The rest
// mention Node's own types, which a user need not have.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import ts from 'typescript';
import { fromRoot, MANIFEST } from '../root.js';

const [BUILT, PUBLIC] = [fromRoot('dist'), fromRoot('dist', 'types')];
const EVERYTHING = '*';

/** The top-level parts of a file: the name that each gives, its text, and what it uses or imports. */
function partsOf(path) {
  const file = ts.createSourceFile(path, readFileSync(path, 'utf8'), ts.ScriptTarget.Latest, true);
  return file.statements.flatMap((node) => {
    const from = node.moduleSpecifier?.text;
    const list = (node.importClause?.namedBindings ?? node.exportClause)?.elements;
    if (from && list) {
      const verb = ts.isImportDeclaration(node) ? 'import' : 'export';
      return list.map((item) => ({
        name: item.name.text,
        text: `\n${verb} ${isTypeOnly(node) ? 'type ' : ''}{ ${item.getText()} } from '${from}';`,
        uses: [[from, (item.propertyName ?? item.name).text]],
      }));
    }
    const named = node.declarationList?.declarations[0] ?? node.importClause?.namedBindings ?? node;
    const uses = from ? [[from, EVERYTHING]] : usesIn(node);
    return { name: (node.importClause?.name ?? named.name)?.text, text: node.getFullText(), uses };
  });
}

const isTypeOnly = (node) => (node.importClause ?? node).isTypeOnly;

/** Pairs of a module, which is undefined for this file, and a name in it. */
function usesIn(node) {
  const uses = [];
  if (ts.isImportTypeNode(node)) uses.push([node.argument.literal.text, node.qualifier?.text]);
  if (ts.isIdentifier(node) && node.parent.name !== node) uses.push([undefined, node.text]);
  ts.forEachChild(node, (child) => void uses.push(...usesIn(child)));
  return uses;
}

export function writePublicTypes() {
  const files = new Map();
  function keep(path, name = EVERYTHING) {
    if (!files.has(path)) files.set(path, partsOf(path));
    for (const part of files.get(path)) {
      if (part.kept || (name !== EVERYTHING && name !== part.name)) continue;
      part.kept = true;
      for (const [from, used] of part.uses) {
        if (from === undefined) keep(path, used);
        else if (from.startsWith('.')) keep(join(dirname(path), from.replace(/js$/, 'd.ts')), used);
      }
    }
  }
  for (const entry of Object.values(MANIFEST.exports).flatMap(({ types }) => types ?? [])) {
    keep(join(BUILT, relative(PUBLIC, fromRoot(entry))));
  }

  for (const [path, parts] of files) {
    const copy = join(PUBLIC, relative(BUILT, path));
    const texts = parts.filter(({ kept }) => kept).map(({ text }) => text);
    mkdirSync(dirname(copy), { recursive: true });
    // Without the last line, a declaration file exports even what it does not mark.
    writeFileSync(copy, `${texts.join('').trim()}\nexport {};\n`);
  }
}

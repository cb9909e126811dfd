/** Writes changed values back into a scene's text. Its comments stay, but not always its layout. */
import { isDeepStrictEqual } from 'node:util';
import { isAlias, isMap, isNode, isScalar, isSeq, Pair, Scalar, visit } from 'yaml';
import type { Document, Node as YamlNode, YAMLMap } from 'yaml';
import { Report } from '../messages/mistakes.js';
import { findName } from '../messages/spelling.js';
import { parseYaml } from './syntax.js';
import { isSection, readTree, type Section, type Tree } from './tree.js';

/** A list this long is written once, and then as an alias. */
const LONG_LIST = 32;

class Rewriter {
  /** What each anchor stands for, at this point of the new text. */
  private readonly anchors = new Map<string, Tree>();
  private readonly lists = new Map<string, YamlNode>();

  constructor(private readonly document: Document) {}

  /** `node` itself wherever it already says what `tree` says. */
  revised(node: unknown, tree: Tree): YamlNode {
    if (isAlias(node) && isDeepStrictEqual(this.anchors.get(node.source), tree)) return node;
    if (isMap(node) && isSection(tree)) this.reviseMap(node, tree);
    else if (isSeq(node) && Array.isArray(tree) && node.items.length <= tree.length) {
      node.items = tree.map((item, index) => this.revised(node.items[index], item));
    } else if (!(isScalar(node) && (node.value ?? '') === tree)) {
      return Object.assign(this.created(tree), { comment: commentsIn(node) });
    }
    if (node.anchor) this.anchors.set(node.anchor, tree);
    return node;
  }

  private reviseMap(map: YAMLMap, section: Section): void {
    const unwritten = new Set(Object.keys(section));
    const pairs = map.items;
    map.items = [];
    for (const pair of pairs) {
      const name = isScalar(pair.key)
        ? findName(String(pair.key.value), [...unwritten])
        : undefined;
      if (name === undefined) {
        map.commentBefore = lines(map.commentBefore, commentsIn(pair.key), commentsIn(pair.value));
      } else {
        unwritten.delete(name);
        map.items.push(new Pair(pair.key, this.revised(pair.value, section[name]!)));
      }
    }
    for (const name of unwritten) {
      map.items.push(new Pair(new Scalar(name), this.created(section[name]!)));
    }
  }

  private created(tree: Tree): YamlNode {
    const flow = Array.isArray(tree) && tree.every((item) => typeof item === 'string');
    const node = this.document.createNode(tree, { flow, aliasDuplicateObjects: false });
    if (!flow || tree.length < LONG_LIST) return node;
    const earlier = this.lists.get(String(tree));
    if (isSeq(earlier)) return this.document.createAlias(earlier);
    this.lists.set(String(tree), node);
    return node;
  }
}

const lines = (...comments: (string | null | undefined)[]): string | undefined =>
  comments.filter(Boolean).join('\n') || undefined;

function commentsIn(node: unknown): string | undefined {
  let found: string | undefined;
  if (!isNode(node)) return found;
  visit(node, {
    Node(_, { commentBefore, comment }) {
      found = lines(found, commentBefore, comment);
    },
  });
  return found;
}

/** `text` as `change` leaves its values, with every comment. If none changes, it is `text` itself. */
export function rewritten(text: string, change: (top: Section) => void): string {
  const before = readTree(text);
  const top = structuredClone(before);
  change(top);
  if (isDeepStrictEqual(before, top)) return text;
  const document: Document = parseYaml({ name: 'scene', text }, 0, new Report());
  document.contents = new Rewriter(document).revised(document.contents, top);
  return document.toString({ lineWidth: 0 });
}

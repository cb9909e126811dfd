import { isMap, isNode, isScalar, isSeq, parseDocument } from 'yaml';
import type { Source } from '../scene/messages/mistakes.js';

/** Names the places in YAML that was made from an object, as in `scene.keyframes[0].power`. */
export function keyPathsIn(text: string): Source['keyPathAt'] {
  let root: unknown;
  return (start, end) => {
    const holds = (node: unknown): boolean =>
      isNode(node) && !!node.range && node.range[0] <= start && end <= node.range[1];
    function pathIn(node: unknown): string {
      if (isSeq(node)) {
        const index = node.items.findIndex(holds);
        return index < 0 ? '' : `[${index}]${pathIn(node.items[index])}`;
      }
      const pair = isMap(node) && node.items.find(({ key, value }) => holds(key) || holds(value));
      return pair && isScalar(pair.key) ? `.${String(pair.key.value)}${pathIn(pair.value)}` : '';
    }
    root ??= parseDocument(text, { uniqueKeys: false }).contents;
    return `scene${end > 0 ? pathIn(root) : ''}`;
  };
}

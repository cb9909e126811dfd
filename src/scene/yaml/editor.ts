/** Finds the edits that put values into YAML text, in the style of what is around them. */
import {
  isAlias,
  isCollection,
  isMap,
  isPair,
  isScalar,
  type Pair,
  type ParsedNode,
  type YAMLMap,
  type YAMLSeq,
} from 'yaml';
import { Report } from '../../messages/mistakes.js';
import { findName } from '../../messages/spelling.js';
import { block, flow, flowPairs, indented, listItem, type Mapping } from './print.js';
import { parseYaml } from './syntax.js';

/** A replacement of a range. Offsets refer to the decoded text with plain line ends. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

type ParsedPair = Pair<ParsedNode, ParsedNode | null>;

/** A mapping's entry for `name`, under any of the spellings that a scene allows. */
export function pairOf(map: ParsedNode | null | undefined, name: string): ParsedPair | undefined {
  if (!isMap(map)) return undefined;
  return map.items.find(({ key }) => isScalar(key) && findName(key.source, [name]));
}

const firstOf = (item: ParsedNode | ParsedPair): ParsedNode => (isPair(item) ? item.key : item);

/** The key that a bare value stands for, by the section that holds its member, or else by its own key. */
const BARE_KEYS = new Map([
  ['channels', 'iterations'],
  ['marks', 'point'],
  ['text', 'say'],
  ['axes', 'opacity'],
]);

export class YamlEditor {
  readonly root: ParsedNode | null;
  readonly edits: Edit[] = [];
  private readonly isJson: boolean;
  /** The file's own indentation. */
  private readonly step: number;

  constructor(private readonly text: string) {
    this.root = parseYaml({ name: '', text }, 0, new Report()).contents;
    this.isJson = /^\s*\{\s*"/.test(text);
    this.step = /^\w+:.*\n( +)\w/m.exec(text)?.[1]?.length ?? 2;
  }

  /** Sets values in a mapping. A key that is missing takes the place of `replaces[key]`, if any. */
  merge(
    map: YAMLMap.Parsed,
    entries: Mapping,
    replaces: Record<string, string> = {},
    section = '',
  ): void {
    const missing: Record<string, Mapping[string]> = {};
    for (const [key, value] of Object.entries(entries)) {
      const pair = pairOf(map, key);
      const rival = replaces[key] === undefined ? undefined : pairOf(map, replaces[key]);
      if (pair?.value) this.change(pair.key, pair.value, value, replaces, section);
      else if (!rival) missing[key] = value;
      else {
        const text = flowPairs({ [key]: value }, this.isJson);
        this.edits.push({ start: rival.key.range[0], end: this.endOf(rival), text });
      }
    }
    if (Object.keys(missing).length === 0) return;
    if (map.flow) this.putInFlow(map, map.items.length, flowPairs(missing, this.isJson));
    else this.putLines(this.endOf(map), this.columnOf(map), block(missing, this.step));
  }

  /** Puts the first entries into a text that has none. */
  begin(entries: Mapping): void {
    const gap = /[^\n]$/.test(this.text) ? '\n' : '';
    this.put(this.text.length, `${gap}${block(entries, this.step).join('\n')}\n`);
  }

  /** Puts an item into the list that is the value of `key`, so that `index` items come before it. */
  insert(key: ParsedNode, list: YAMLSeq.Parsed, index: number, item: Mapping): void {
    if (list.flow) {
      this.putInFlow(list, index, flow(item, this.isJson));
      return;
    }
    const model = list.items[Math.max(0, index - 1)]!;
    const lines = this.blockItem(list, model, item);
    this.putLines(index > 0 ? this.endOf(model) : key.range[1], this.columnOf(list), lines);
  }

  /** Adds items to a block list that was left empty when its last item was removed. */
  fill(key: ParsedNode, empty: ParsedNode, items: readonly Mapping[]): void {
    const lines = items.flatMap((item) => listItem(block(item, this.step)));
    this.putLines(empty.range[0], this.columnOf(key) + this.step, lines);
  }

  /** Takes an item out of a list, or an entry out of a mapping, with the comments on its lines. */
  remove(within: YAMLMap.Parsed | YAMLSeq.Parsed, index: number): void {
    const { [index - 1]: before, [index]: item, [index + 1]: after } = within.items;
    const first = firstOf(item!).range[0];
    if (within.flow) {
      const start = before && !after ? this.endOf(before) : first;
      const end = after
        ? firstOf(after).range[0]
        : before
          ? this.endOf(item!)
          : within.range[1] - 1;
      this.edits.push({ start, end, text: '' });
      return;
    }
    // The first entry of a list's item shares its line with the dash.
    if (isMap(within) && after && this.text.slice(0, first).trimEnd().endsWith('-')) {
      this.edits.push({ start: first, end: firstOf(after).range[0], text: '' });
      return;
    }
    // A list's item may begin on a later line than its dash.
    const lineStarts = this.text.slice(0, first).matchAll(isMap(within) ? /\n/g : /\n *-(?=\s)/g);
    const start = [...lineStarts].at(-1)?.index;
    const end = this.endOfLines(this.endOf(item!), this.columnOf(within));
    this.edits.push(
      start === undefined ? { start: 0, end: end + 1, text: '' } : { start, end, text: '' },
    );
  }

  /** An item as lines to paste at the start of a list. */
  itemLines(list: YAMLSeq.Parsed, item: Mapping): string[] {
    if (list.flow) return [flow(item, this.isJson) + (list.items.length > 0 ? ',' : '')];
    return indented(this.blockItem(list, list.items[0]!, item), this.columnOf(list));
  }

  /** Entries as lines to paste among those of a mapping. */
  topLines(entries: Mapping, map: ParsedNode | null | undefined): string[] {
    if (isMap(map) && map.flow) return [`${flowPairs(entries, this.isJson)},`];
    return indented(block(entries, this.step), isMap(map) ? this.columnOf(map) : 0);
  }

  private blockItem(list: YAMLSeq.Parsed, model: ParsedNode, item: Mapping): string[] {
    const lines = isCollection(model) && model.flow ? [flow(item)] : block(item, this.step);
    return listItem(lines, Math.max(2, this.columnOf(model) - this.columnOf(list)));
  }

  private change(
    key: ParsedNode,
    old: ParsedNode,
    value: Mapping[string],
    replaces: Record<string, string>,
    section: string,
  ): void {
    const [start, end] = [old.range[0], this.endOf(old)];
    if (typeof value === 'string') {
      const text = flow(value, this.isJson);
      const isBlock = isCollection(old) && !old.flow;
      this.edits.push(
        isBlock ? { start: key.range[1], end, text: `: ${text}` } : { start, end, text },
      );
    } else if (Array.isArray(value))
      this.edits.push({
        start: key.range[1],
        end: Math.max(end, key.range[1] + 1),
        text: `: ${flow(value, this.isJson)}`,
      });
    else if (isMap(old))
      this.merge(old, value as Mapping, replaces, isScalar(key) ? key.source : '');
    else if (isAlias(old)) {
      this.put(start, '{ <<: ');
      this.put(end, ` , ${flowPairs(value as Mapping)} }`);
    } else if (isScalar(old) && isScalar(key)) {
      // A section that is empty, or a bare value that stands for one of its keys.
      const bare = BARE_KEYS.get(section) ?? BARE_KEYS.get(key.source) ?? 'say';
      const entries = { ...(old.source && { [bare]: old.source }), ...(value as Mapping) };
      const text = `: ${flow(entries, this.isJson)}`;
      this.edits.push({ start: key.range[1], end: Math.max(end, key.range[1] + 1), text });
    }
  }

  private put(offset: number, text: string): void {
    this.edits.push({ start: offset, end: offset, text });
  }

  private putInFlow(within: YAMLMap.Parsed | YAMLSeq.Parsed, index: number, text: string): void {
    const neighbor = within.items[Math.max(0, index - 1)];
    if (!neighbor) {
      this.put(within.range[0] + 1, text);
      return;
    }
    const first = firstOf(neighbor);
    const [start, column] = [first.range[0], this.columnOf(first)];
    const startsLine = this.text.slice(start - column, start).trim() === '';
    const comma = startsLine ? `,\n${' '.repeat(column)}` : ', ';
    if (index > 0) this.put(this.endOf(neighbor), comma + text);
    else this.put(start, text + comma);
  }

  private putLines(offset: number, column: number, lines: readonly string[]): void {
    this.put(this.endOfLines(offset, column), `\n${indented(lines, column).join('\n')}`);
  }

  /** The end of the line that holds `offset`, and of any comments that are indented under it. */
  private endOfLines(offset: number, column: number): number {
    const rest = new RegExp(`[^\\n]*(?:\\n {${column + 1},}#[^\\n]*)*`, 'y');
    rest.lastIndex = offset;
    rest.test(this.text);
    return rest.lastIndex;
  }

  private columnOf({ range: [start] }: ParsedNode): number {
    return start - (this.text.slice(0, start).lastIndexOf('\n') + 1);
  }

  /** Where the node's last value ends. The parser's own end takes in the comments that follow. */
  private endOf(node: ParsedNode | ParsedPair): number {
    if (isPair(node)) return this.endOf(node.value ?? node.key);
    if (isCollection(node) && !node.flow) return this.endOf(node.items.at(-1)!);
    return this.text.slice(0, node.range[1]).trimEnd().length;
  }
}

/** `text` without a key at its top, and with all else as it was. */
export function withoutKey(text: string, name: string): string {
  const editor = new YamlEditor(text);
  const { root, edits } = editor;
  const pair = pairOf(root, name);
  if (!pair || !isMap(root)) return text;
  editor.remove(root, root.items.indexOf(pair));
  return text.slice(0, edits[0]!.start) + text.slice(edits[0]!.end);
}

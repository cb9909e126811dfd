/** Parses YAML, within limits, and explains the slips that its syntax invites. */
import {
  Composer,
  CST,
  Lexer,
  Parser,
  Scalar,
  visit,
  type Document,
  type ErrorCode,
  type Pair,
  type ParsedNode,
} from 'yaml';
import { LIMITS } from '../../keys/limits.js';
import type { Place, Report, Source } from '../../messages/mistakes.js';
import { grouped } from '../../messages/wording.js';

export const TOO_DEEP = `values nest more than ${LIMITS.nesting} deep. Check the brackets and aliases.`;

export const TOO_MANY = `the scene has more than ${grouped(LIMITS.values)} values, with its aliases expanded. Use fewer.`;

const CURES: Partial<Record<ErrorCode, string>> = {
  TAB_AS_INDENT: 'YAML does not allow tabs for indentation. Indent with spaces.',
  BLOCK_AS_IMPLICIT_KEY:
    'a key starts inside this value. Give each key its own line, in line with its neighbors.',
  MULTILINE_IMPLICIT_KEY: 'expected "key: value". Check for a colon with a space after it.',
};

/** A hex color where a value belongs, which YAML would drop as a comment. */
const BARE_COLOR =
  /^((?:[^#\n]|(?<=["'“‘])#)*?[:,[-][ \t]*)(#(?:[\da-f]{3,4}){1,2})(?=[ \t]*(?:[,\]}#]|$))/gim;

/** A formula that starts with a modulus, as |z|^2 + c does. */
const BARE_BAR = /^[^#\n"']*?:[ \t]+(?=\|[^|\n#]+\|)/m;
const BAR_CURE =
  'YAML needs quotes around a value that starts with |, and a formula writes |z| as abs(z). Write it like "abs(z)^2 + c".';

/** Comments, and the marks that the lexer adds for the parser. */
const UNWRITTEN: readonly unknown[] = ['comment', 'scalar', 'doc-mode', 'flow-error-end'];

/** Spaces pasted from a web page become plain ones, one for one, where YAML needs a space. */
function plainSpaces(text: string): string {
  return text.replace(/(?<=^|[:,[{-])[\p{Zs}\u200B]+|\p{Zs}(?=#)/gmu, (run) =>
    ' '.repeat(run.length),
  );
}

/**
 * The YAML without comments and blank lines, and with its anchors renamed to numbers. It works by dropping
 * tokens, since printing the document again could take it past the limit on size.
 */
export function withoutComments(text: string): string {
  const anchors = new Map<string, number>();
  const kept: string[] = [];
  let space = '';
  let isScalar = false;
  for (const token of new Lexer().lex(plainSpaces(text))) {
    const type: ReturnType<typeof CST.tokenType> | 'text' = isScalar
      ? 'text'
      : CST.tokenType(token);
    isScalar = type === 'scalar';
    if (type === 'space') space += token;
    else if (type === 'newline') {
      if (kept.at(-1)?.endsWith('\n') === false) kept.push('\n');
      space = '';
    } else if (token !== '' && !UNWRITTEN.includes(type)) {
      const name = type === 'anchor' || type === 'alias' ? token.slice(1) : undefined;
      if (name !== undefined && !anchors.has(name)) anchors.set(name, anchors.size + 1);
      kept.push(space + (name === undefined ? token : `${token[0]!}${anchors.get(name)!}`));
      space = '';
    }
  }
  return kept.join('');
}

/** In { }, YAML takes `samples: 2,843,200` for a value of 2 and two keys. This makes it one value again. */
function joinThousands(document: Document, text: string): void {
  visit(document, {
    Map(_, map) {
      const pairs = map.items as Pair<ParsedNode, ParsedNode | null>[];
      let last: ParsedNode | null = null;
      map.items = pairs.filter(({ key, value }) => {
        const isGroup = !value && /^\d,\d{3}$/.test(text.slice(key.range[0] - 2, key.range[1]));
        if (!isGroup || !(last instanceof Scalar) || !/^[+-]?[\d,]{1,40}$/.test(last.source)) {
          last = value;
          return true;
        }
        last.range = [last.range[0], key.range[1], key.range[2]];
        last.value = last.source = text.slice(last.range[0], key.range[1]);
        return false;
      });
    },
  });
}

/** Parses YAML from `offset` on, with every scalar left as text. Gives up on a syntax error. */
export function parseYaml(source: Source, offset: number, report: Report): Document.Parsed {
  const text = ' '.repeat(offset) + plainSpaces(source.text.slice(offset));
  const at = (start: number, end = start + 1): Place => ({ source, start, end });

  const fence = text.search(/^```/m);
  if (fence >= 0) report.fail(at(fence, fence + 3), 'this is Markdown. Remove the ``` lines.');
  if (text.startsWith('{\\rtf')) report.fail(at(0, 5), 'this is rich text. Save it as plain text.');

  const parser = new Parser();
  let items = 0;
  const tokens: CST.Token[] = [];
  for (const lexeme of new Lexer().lex(text)) {
    tokens.push(...parser.next(lexeme));
    if ((lexeme === ',' || lexeme === '-') && ++items > LIMITS.values)
      report.fail(at(parser.offset - 1), TOO_MANY);
    // The stack also holds the document and the scalar being read.
    if (parser.stack.length > LIMITS.nesting + 2) report.fail(at(parser.offset - 1), TOO_DEEP);
  }
  tokens.push(...parser.end());
  const composer = new Composer({ schema: 'failsafe', uniqueKeys: false });
  const [document, second] = composer.compose(tokens, true, text.length);

  const colors = [...text.matchAll(BARE_COLOR)];
  for (const { index, 0: whole, 1: before = '', 2: color = '' } of colors) {
    const message = `YAML reads an unquoted # as the start of a comment. Write "${color}" in quotes.`;
    report.add(at(index + before.length, index + whole.length), message);
  }
  if (second?.contents && second.contents.range[1] > second.contents.range[0]) {
    report.add(at(second.range[0]), 'a scene is one YAML document. Remove this "---".');
  }

  // A bare |, a tab or an unquoted # color derails the parser, whose other errors would then mislead.
  const { errors } = document!;
  const bar = errors.length > 0 && BARE_BAR.exec(text);
  if (bar) report.fail(at(bar.index + bar[0].length), BAR_CURE);
  const tabs = errors.filter(({ code }) => code === 'TAB_AS_INDENT');
  for (const { code, message, pos } of tabs.length + colors.length > 0 ? tabs : errors) {
    const start = Math.min(pos[0], text.trimEnd().length);
    const fallback = `${message}. Check the indentation, brackets and quotes here.`;
    report.add(at(start, pos[1]), CURES[code] ?? fallback);
  }
  if (errors.length > 0) report.throwIfAny();
  if (/\d,\d{3}/.test(text)) joinThousands(document!, text);
  return document!;
}

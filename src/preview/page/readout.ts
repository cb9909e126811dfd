/** Shows the scene's size, frame rate and duration, and its mistakes. */
import { follow } from './cell.js';
import { element, part } from './dom.js';
import { timeText } from './playhead.js';
import { clip, connected, failure, status } from './state.js';

function showClip(): void {
  const name = status.value?.file.split(/[/\\]/).at(-1);
  if (name) document.title = `${name} · Orbitreel`;
  part('file').textContent = name ?? '';
  if (!clip.value) return;
  const { size, fps, duration, warnings } = clip.value;
  const rate = Number((fps.numerator / fps.denominator).toFixed(3));
  const length = duration ? `${rate} fps · ${timeText(duration)}` : 'still';
  part('measures').textContent = `${size.width} × ${size.height} · ${length}`;
  part('warnings').replaceChildren(...warnings.flatMap(linesOf));
  part('warnings').hidden = warnings.length === 0;
}

/** A report has messages, each followed by its line of the scene and carets. */
function linesOf(report: string): HTMLElement[] {
  return report.split(/\n(?! {2})/).flatMap((mistake) => {
    const [message = '', ...excerpt] = mistake.split('\n');
    const [, where, what = message] = /^(.*?:\d+):\d+: (.*)$/.exec(message) ?? [];
    const heading = where ? [element('b', where.split(/[/\\]/).at(-1)!), ' '] : [];
    const quote = excerpt.length > 0 ? [element('pre', excerpt.join('\n'))] : [];
    return [element('p', ...heading, what), ...quote];
  });
}

function showProblem(): void {
  const problems = {
    'The preview has stopped': connected.value
      ? undefined
      : 'Run "render preview" again, and open the new address that it prints.',
    'The scene has a mistake': status.value?.mistakes,
    'This frame cannot be rendered': failure.value,
  };
  const [title = '', report] = Object.entries(problems).find(([, text]) => text) ?? [];
  part('problem').hidden = !report;
  part('problem-title').textContent = title;
  part('problem-report').replaceChildren(...(report ? linesOf(report) : []));
}

export function startReadout(): void {
  follow([status, clip], showClip);
  follow([status, connected, failure], showProblem);
}

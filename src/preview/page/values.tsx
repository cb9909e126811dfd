/** The picture's values at the playhead, with a control for each that can be tried. */
import type { VNode } from 'preact';
import { useRef } from 'preact/hooks';
import { MEMBER_NOUNS, type Control, type MemberNoun } from '../protocol.js';
import { drafts, tryValues, writeValues, writing } from './actions.js';
import { Field } from './fields.js';
import { canWrite, endTrials, status, tried, values, viewer } from './state.js';

/** Long fractions are cut, since only a point's digits all matter. */
function shortened(path: string, text: string): string {
  if (/\.(say|label|point)$/.test(path)) return text;
  if (path === 'view.center') return text.replace(/(?<=\d)([+-])(?=[\d.]+(e-?\d+)?i$)/, '\n$1');
  if (path === 'sampling.samples') return Number(text).toLocaleString('en');
  return text.replace(/\d+\.\d{7,}/g, (digits) => String(Number(Number(digits).toPrecision(6))));
}

/** The start of a key, which names its section: a layer, a caption, a mark, or the first word. */
const SECTION = /^(shots\.\d+\.)?(?:(color\.layers|text|marks)\.([^.]+)\.|(\w+)\.)?/;
const NOUNS: Record<string, MemberNoun> = {
  'color.layers': 'layer',
  text: 'caption',
  marks: 'mark',
};
/** The sections that are listed first. The others follow in the order in which their keys appear. */
const FIRST_SECTIONS = ['view.', '', 'params.', 'color.'];

interface RowProps {
  readonly name: string;
  readonly text: string;
  readonly control: Control | string | undefined;
}

function Row({ name, text, control }: RowProps): VNode {
  const [start, shot = ''] = SECTION.exec(name)!;
  const trial = tried.value?.[name];
  const shown = shortened(name.slice(shot.length), text);
  const isControl = typeof control === 'object';
  return (
    <div
      data-key={name}
      class={`${isControl ? 'control' : ''} ${trial === undefined ? '' : 'tried'}`}
    >
      <dt title={isControl ? `${name}: ${control.description}` : name}>
        {name.slice(start.length)}
        {typeof control === 'string' && <small title={control}>driven</small>}
      </dt>
      <dd>{isControl ? <Field name={name} text={trial ?? shown} control={control} /> : shown}</dd>
    </div>
  );
}

function Heading({ start }: { start: string }): VNode {
  const [, , group, member, word = 'fractal'] = SECTION.exec(start)!;
  if (!group) return <h3>{word}</h3>;
  const remove = writing('removeMember', () => ({ key: start.slice(0, -1) }));
  return (
    <h3>
      {NOUNS[group]} {member}
      <button aria-label={`Remove ${member!}`} disabled={!canWrite.value} onClick={remove}>
        Remove
      </button>
    </h3>
  );
}

export function Values(): VNode {
  const { shot = '', texts = [], controls } = values.value ?? {};
  // Frames that were rendered ahead come without their controls.
  const known = useRef(controls);
  known.current = controls ?? known.current;
  const sections = new Map<string, VNode[]>(FIRST_SECTIONS.map((start) => [shot + start, []]));
  for (const [name, text] of texts) {
    const [start] = SECTION.exec(name)!;
    const row = <Row key={name} name={name} text={text} control={known.current?.[name]} />;
    sections.set(start, [...(sections.get(start) ?? []), row]);
  }
  const add = (noun: MemberNoun): (() => void) =>
    writing('addMember', () => ({
      noun,
      vantage: viewer.vantage.value,
      point: viewer.point.value,
    }));
  const hasLayers = texts.some(([name]) => name === `${shot}color.by`);
  return (
    <section>
      <h2>
        {shot ? `Shot ${Number(shot.split('.')[1]) + 1}, at the playhead` : 'At the playhead'}
      </h2>
      <div id="values">
        {[...sections]
          .map(
            ([start, rows]) =>
              rows.length > 0 && [
                <Heading key={`${start} heading`} start={start} />,
                <dl key={start}>{rows}</dl>,
              ],
          )
          .flat()}
      </div>
      <div id="members">
        {MEMBER_NOUNS.map((noun) => (
          <button
            id={`add-${noun}`}
            disabled={!canWrite.value || (noun === 'layer' && !hasLayers)}
            onClick={add(noun)}
          >
            Add {noun}
          </button>
        ))}
      </div>
    </section>
  );
}

export function Palettes(): VNode | null {
  const { shot = '', texts = [] } = values.value ?? {};
  const key = `${shot}color.palette`;
  const inUse = texts.find(([name]) => name === key)?.[1];
  const trial = tried.value?.[key];
  const { swatches = [] } = status.value ?? {};
  if (inUse === undefined) return null;
  const chosen = trial ?? swatches.find(({ name }) => name === inUse)?.name;
  return (
    <section id="palettes">
      <h2>
        Palette <span id="palette-name">{chosen}</span>
        {trial && (
          <button onClick={() => endTrials((name) => name === key)}>Use the scene’s</button>
        )}
      </h2>
      <div id="swatches">
        {swatches.map(({ name, colors }) => (
          <button
            title={name}
            aria-label={name}
            aria-pressed={name === chosen}
            style={{ backgroundImage: `linear-gradient(90deg, ${colors.join()})` }}
            onClick={() => void tryValues({ [key]: name === chosen ? '' : name }, true)}
          />
        ))}
      </div>
    </section>
  );
}

export function Trial(): VNode {
  return (
    <section id="trial" hidden={!tried.value && drafts.value === 0}>
      <p>Not in the scene yet</p>
      <button id="revert" onClick={() => void viewer.inTurn(() => endTrials(() => true))}>
        Revert
      </button>
      <button
        id="write"
        title="Write the tried values into the scene (V)"
        disabled={!canWrite.value}
        onClick={writeValues}
      >
        Write
      </button>
    </section>
  );
}

/** The small pieces that both pages are built from. */
import { useSignalEffect } from '@preact/signals';
import type { ButtonHTMLAttributes, VNode } from 'preact';
import { useRef } from 'preact/hooks';
import type { Viewer } from './viewer.js';

export function styleSheet(...texts: string[]): CSSStyleSheet {
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(texts.join('\n'));
  return sheet;
}

/** A ref that puts a canvas, which outlives any rendering of the page, into its element. */
export const holding =
  (canvas: HTMLCanvasElement) =>
  (parent: HTMLElement | null): void => {
    if (parent && canvas.parentNode !== parent) parent.append(canvas);
  };

const SPEAKER = 'M2 6h2.5L8 3v10l-3.5-3H2z';

/** Paths in a square of 16. */
const ICONS = {
  box: 'M2 6V3h3M11 3h3v3M14 10v3h-3M5 13H2v-3',
  pan: 'M8 2v12M2 8h12M6 4l2-2 2 2M6 12l2 2 2-2M4 6 2 8l2 2M12 6l2 2-2 2',
  back: 'M6 3 3 6l3 3M3 6h7a3.5 3.5 0 0 1 0 7H7',
  reset: 'M2 8l6-5.5L14 8M4 7v6.5h8V7',
  snap: 'M4 8a4 4 0 1 0 8 0a4 4 0 1 0-8 0M8 1v4M8 11v4M1 8h4M11 8h4',
  earlier: 'M10 3.5 5.5 8l4.5 4.5',
  later: 'M6 3.5 10.5 8 6 12.5',
  play: 'M5 3v10l8-5z',
  pause: 'M4.5 3.5h2v9h-2zM9.5 3.5h2v9h-2z',
  heard: `${SPEAKER}M10.5 6a3 3 0 0 1 0 4M12.5 4a6 6 0 0 1 0 8`,
  silent: `${SPEAKER}M11 6l4 4m0-4-4 4`,
  plus: 'M8 3v10M3 8h10',
  minus: 'M3 8h10',
};

interface IconButtonProps extends ButtonHTMLAttributes {
  readonly icon: keyof typeof ICONS;
  /** Its name, for a button without words, and the key that does the same. */
  readonly label?: string;
  readonly shortcut?: string;
}

export function IconButton({ icon, label, shortcut, children, ...rest }: IconButtonProps): VNode {
  return (
    <button aria-label={label} title={label && `${label} (${shortcut!})`} {...rest}>
      <svg viewBox="0 0 16 16">
        <path d={ICONS[icon]} />
      </svg>
      {children}
    </button>
  );
}

export function PlayButton({ viewer }: { viewer: Viewer }): VNode {
  const [icon, label] = viewer.playing.value
    ? (['pause', 'Pause'] as const)
    : (['play', 'Play'] as const);
  return (
    <IconButton
      id="play"
      {...{ icon, label }}
      shortcut="Space"
      disabled={viewer.frameCount === 0}
      onClick={() => viewer.togglePlay()}
    />
  );
}

/** The sound is set to the playhead again once it is this many seconds off. */
const MOST_DRIFT = 0.2;

/** Plays a scene's sound along with its picture, and has the button that mutes it. */
export function Sound({ viewer, src }: { viewer: Viewer; src: string }): VNode {
  const { clip, playing, seconds, muted, toast } = viewer;
  const ref = useRef<HTMLAudioElement>(null);
  useSignalEffect(() => {
    const audio = ref.current!;
    const { sound, duration } = clip.value!;
    const now = seconds.value;
    const time = sound.start + now;
    if (!playing.value || time >= audio.duration) {
      audio.pause();
      return;
    }
    if (audio.paused || (!audio.seeking && Math.abs(audio.currentTime - time) > MOST_DRIFT))
      audio.currentTime = time;
    audio.volume = Math.max(
      0,
      Math.min(1, sound.in ? now / sound.in : 1, sound.out ? (duration - now) / sound.out : 1),
    );
    // A pause can interrupt `play()`, which then rejects. An unplayable file is reported by the `error` event.
    if (audio.paused) audio.play().catch(() => undefined);
  });
  return (
    <>
      <IconButton
        id="mute"
        icon={muted.value ? 'silent' : 'heard'}
        label="Mute"
        shortcut="U"
        aria-pressed={muted.value}
        onClick={() => (muted.value = !muted.value)}
      />
      <audio
        ref={ref}
        src={src}
        preload="auto"
        muted={muted.value}
        onError={() => toast.complain('This browser cannot play the sound.')}
      />
    </>
  );
}

/** A report has messages, each followed by its line of the scene and carets. */
export function Report({ text }: { text: string }): VNode {
  return (
    <div class="report">
      {text.split(/\n(?! {2})/).map((mistake) => {
        const [message = '', ...excerpt] = mistake.split('\n');
        const [, where, what = message] = /^(.*?:\d+):\d+: (.*)$/.exec(message) ?? [];
        return (
          <>
            <p>
              {where && <b>{where.split(/[/\\]/).at(-1)}</b>} {what}
            </p>
            {excerpt.length > 0 && <pre>{excerpt.join('\n')}</pre>}
          </>
        );
      })}
    </div>
  );
}

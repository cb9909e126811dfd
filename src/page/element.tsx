/** `orbitreel/element`: the element `<orbit-reel>`, which shows a scene live. */
import { batch, computed, effect, signal } from '@preact/signals';
import { render } from 'preact';
import type { AskedView, Carried, WrittenView } from '../browser/protocol.js';
import { compactText } from '../numeric/complex.js';
import type { Place } from '../viewer/protocol.js';
import base from './base.css';
import { Coordinated } from './coordinated.js';
import own from './element.css';
import { shortcutFor, viewerKeys } from './keys.js';
import { follow } from './latest.js';
import { linkOf, writeLink } from './link.js';
import orbit from './orbit.css';
import { styleSheet } from './parts.js';
import picture from './picture.css';
import { liveOf } from './picture.js';
import { Player } from './player.js';
import { Viewer } from './viewer.js';

export interface View {
  /** With every digit. */
  readonly center: string;
  /** A string, since the zoom may be too large for a number. */
  readonly zoom: string;
  readonly rotate: number;
}

const viewOf = ({ center, zoom, rotate }: Place): View => ({
  center: compactText(center),
  zoom,
  rotate,
});

const STYLES = styleSheet(base, picture, orbit, own);
/** A browser limits how often a page may change its address. */
const LINK_MILLISECONDS = 150;
const PROPERTIES = ['scene', 'time', 'view'] as const;

/** False within another page's frame. */
const IS_TOP = self === top;

const isVisible = signal(!document.hidden);
document.addEventListener('visibilitychange', () => (isVisible.value = !document.hidden));

export class OrbitReel extends HTMLElement {
  static readonly observedAttributes = ['src', 'time'];

  readonly #source = new Coordinated();
  readonly #viewer = new Viewer(this.#source);
  readonly #live = liveOf(this.#viewer);
  readonly #audio = signal<string | undefined>(undefined);
  readonly #problems = signal<Record<string, string>>({});
  readonly #isOnScreen = signal(false);
  /** How many callers are waiting for `ready`. The picture is rendered for them even off screen. */
  readonly #awaiting = signal(0);
  /** False until the scene is open at its first time and view, so that no other picture is begun. */
  readonly #isSet = signal(false);
  readonly #observer = new IntersectionObserver(
    (entries) => (this.#isOnScreen.value = entries.at(-1)!.isIntersecting),
  );
  /** The changes that were asked for before the element was in a document, and so had a scene. */
  readonly #early: [title: string, change: () => Promise<unknown>][] = [];
  #connection: AbortController | undefined;
  #text: string | undefined;
  /** Whether `#text` was set as a property, and so holds in place of the element's own. */
  #isGiven = false;
  #openingTime = 0;
  /** The view that was last set, until it has been checked. */
  #asked: View | undefined;

  constructor() {
    super();
    const viewer = this.#viewer;
    const keys = viewerKeys(viewer, this.#live.gestures, () => viewer.clip.value?.duration ?? 0);
    const root = this.attachShadow({ mode: 'open' });
    root.adoptedStyleSheets = [STYLES];
    this.#live.gestures.takesWheel = () =>
      root.activeElement !== null && (IS_TOP || document.hasFocus());
    const onKeyDown = (event: KeyboardEvent): void => void shortcutFor(event, keys)?.();
    render(
      <Player
        live={this.#live}
        audio={this.#audio}
        problems={this.#problems}
        onKeyDown={onKeyDown}
      />,
      root,
    );
    this.#report();
    effect(() => {
      const isSeen = this.#isOnScreen.value && isVisible.value;
      viewer.isWatched.value = this.#isSet.value && (isSeen || this.#awaiting.value > 0);
    });
  }

  /** The scene's YAML. */
  get scene(): string {
    return this.#text ?? this.textContent;
  }

  set scene(text: string) {
    this.#text = text;
    this.#isGiven = true;
    if (this.#connection) this.#open();
  }

  /** Seconds. It may be set as a scene writes a time, such as `"50%"`. */
  get time(): number {
    return this.#viewer.seconds.value;
  }

  set time(time: number | string) {
    const viewer = this.#viewer;
    if (typeof time === 'number' && time >= 0)
      viewer.seek(Math.min(time, viewer.clip.value?.duration ?? time));
    this.#change('That is not a time', () => this.#seek(String(time)));
  }

  /** The view on screen, or null until there is one. Any of its parts may be set, and null goes back to the scene's own. */
  get view(): View | null {
    const place = this.#viewer.place.value ?? this.#viewer.sight.value?.place;
    return this.#asked ?? (place ? viewOf(place) : null);
  }

  set view(view: WrittenView | null) {
    const shown = this.view;
    const asked = (this.#asked =
      view && shown
        ? {
            center: String(view.center ?? shown.center),
            zoom: String(view.zoom ?? shown.zoom),
            rotate: Number(view.rotate ?? shown.rotate),
          }
        : undefined);
    this.#change('That view cannot be shown', () =>
      this.#look(view ?? undefined).finally(
        () => this.#asked === asked && (this.#asked = undefined),
      ),
    );
  }

  /** Resolves once the picture is finished. Rejects with the mistake that the element shows, if there is one. */
  get ready(): Promise<void> {
    const { feed } = this.#live;
    this.#awaiting.value++;
    return new Promise<void>((resolve, reject) => {
      const stop = follow(
        () =>
          [
            feed.isFinished.value,
            this.#viewer.changes.value,
            Object.values(this.#problems.value)[0],
          ] as const,
        ([isFinished, changes, problem]) => {
          if (changes > 0 || !(isFinished || problem)) return;
          const mistake = problem ?? feed.failure.value;
          stop();
          this.#awaiting.value--;
          if (mistake) reject(new Error(mistake));
          else resolve();
        },
      );
    });
  }

  connectedCallback(): void {
    // A script may have set a property before this element was defined.
    for (const name of PROPERTIES.filter((one) => Object.hasOwn(this, one))) {
      const value = this[name];
      Reflect.deleteProperty(this, name);
      Reflect.set(this, name, value);
    }
    const listening = { signal: (this.#connection = new AbortController()).signal };
    // A link to a footnote, or to another element's view, leaves this view alone.
    const isLinked = (): boolean => Object.values(linkOf(this)).some(Boolean);
    addEventListener(
      'hashchange',
      () => (isLinked() || !location.hash) && this.#followLink(),
      listening,
    );
    if (IS_TOP && this.hasAttribute('fill')) this.shadowRoot!.getElementById('player')!.focus();
    this.#observer.observe(this);
    this.#open();
    const time = this.getAttribute('time');
    if (time !== null)
      this.#change('That is not a time', async () => (this.#openingTime = await this.#seek(time)));
    for (const change of this.#early.splice(0)) this.#change(...change);
    if (isLinked()) this.#followLink();
    void this.#viewer.inTurn(() => (this.#isSet.value = this.isConnected));
  }

  disconnectedCallback(): void {
    this.#connection?.abort();
    this.#connection = undefined;
    this.#observer.disconnect();
    this.#isOnScreen.value = this.#isSet.value = false;
    void this.#viewer.inTurn(() => {
      this.#viewer.clip.value = this.#audio.value = undefined;
      return this.#source.call('close', null);
    });
  }

  attributeChangedCallback(name: string, _: string | null, value: string | null): void {
    if (!this.#connection) return;
    if (name === 'time') this.time = value ?? 0;
    else {
      this.#isGiven = false;
      this.#open();
    }
  }

  /** Makes a change after all earlier ones, and shows its mistake in place. */
  #change(title: string, change: () => Promise<unknown>, needsScene = true): void {
    if (!this.#connection) this.#early.push([title, change]);
    else
      void this.#viewer.inTurn(async () => {
        if (needsScene && !this.#viewer.clip.value) return;
        this.#problems.value = await change().then(
          () => ({}),
          (error: unknown) => ({ [title]: (error as Error).message }),
        );
      });
  }

  #open(): void {
    const viewer = this.#viewer;
    const open = async (): Promise<void> => {
      // The parser may not have reached the element's text yet.
      if (document.readyState === 'loading')
        await new Promise((resolve) => document.addEventListener('DOMContentLoaded', resolve));
      const src = this.#isGiven ? null : this.getAttribute('src');
      const written = this.#isGiven ? this.#text : this.textContent.replace(/^\n/, '');
      const backend =
        (['gpu', 'wasm'] as const).find((name) => name === this.getAttribute('backend')) ?? 'auto';
      const carried = JSON.parse(this.getAttribute('carried') ?? 'null') as Carried | null;
      const address = src === null ? document.baseURI : new URL(src, document.baseURI).href;
      const text = src === null ? (written?.trim() ? written : 'mode: escape') : undefined;
      const opened = await this.#source.open(text, address, backend, carried ?? undefined);
      if (!this.#isGiven) this.#text = opened.text;
      batch(() => {
        viewer.seek(Math.min(viewer.seconds.value, opened.clip.duration));
        viewer.reset();
        viewer.history.value = [];
        viewer.point.value = undefined;
        viewer.clip.value = opened.clip;
        this.#audio.value = opened.audio;
      });
    };
    this.#change('The scene has a mistake', open, false);
  }

  async #seek(text: string): Promise<number> {
    const { seconds } = await this.#source.call('time', { text });
    this.#viewer.seek(Math.min(seconds, this.#viewer.clip.value!.duration));
    return this.time;
  }

  async #look(view: AskedView | undefined): Promise<void> {
    const viewer = this.#viewer;
    viewer.pause();
    viewer.goTo(
      view && (await this.#source.call('place', { vantage: viewer.vantage.value, view })),
    );
  }

  #followLink(): void {
    const { time, view } = linkOf(this);
    this.#change('The link has a mistake', async () => {
      await this.#seek(time ?? String(this.#openingTime));
      this.#viewer.reset();
      await this.#look(view);
    });
  }

  /** Tells the page, and its address, of each change. */
  #report(): void {
    const { place, sight, point, seconds, playing, clip } = this.#viewer;
    const tell = (name: string, detail: unknown): void =>
      void this.dispatchEvent(new CustomEvent(name, { detail, bubbles: true }));
    const view = computed(() =>
      JSON.stringify(sight.value && viewOf(place.value ?? sight.value.place)),
    );
    let hasView = false;
    follow(
      () => view.value,
      (text) => {
        if (hasView) tell('viewchange', JSON.parse(text));
        hasView ||= sight.value !== undefined;
      },
    );
    follow(
      () => point.value,
      (picked) => picked && tell('pointpick', { point: compactText(picked), ...picked }),
    );
    let timer: number | undefined;
    const linked = computed(() => !playing.value && seconds.value);
    follow(
      () => [place.value, linked.value] as const,
      ([explored, time]) => {
        clearTimeout(timer);
        if (time === false || !clip.value) return;
        if (Object.keys(this.#problems.value).length > 0 && explored) this.#problems.value = {};
        timer = setTimeout(
          () =>
            this.isConnected &&
            writeLink(this, explored, time === this.#openingTime ? undefined : time),
          LINK_MILLISECONDS,
        );
      },
    );
  }
}

if (!customElements.get('orbit-reel')) customElements.define('orbit-reel', OrbitReel);

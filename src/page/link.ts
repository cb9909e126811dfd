/** The view of each element, in the part of the page's address after the #. */
import type { AskedView } from '../browser/protocol.js';
import type { Place } from '../viewer/protocol.js';

const NAMES = ['re', 'im', 'zoom', 'rotate', 't'] as const;

export interface Link {
  readonly time: string | undefined;
  readonly view: AskedView | undefined;
}

/** An element's names start with its id, or else with its number if it is not the first. */
function prefixOf(element: Element): string {
  const index = [...document.querySelectorAll('orbit-reel')].indexOf(element);
  return element.id ? `${element.id}.` : index > 0 ? `${index + 1}.` : '';
}

export function linkOf(element: Element): Link {
  const values = new URLSearchParams(location.hash.slice(1));
  const [re, im, zoom, rotate, time] = NAMES.map(
    (name) => values.get(prefixOf(element) + name) ?? undefined,
  );
  const center = (re ?? im) && { re: re ?? '0', im: im ?? '0' };
  return {
    time,
    view: (center ?? zoom ?? rotate) === undefined ? undefined : { center, zoom, rotate },
  };
}

/** `time` is left out if it is the one that the element opens at. */
export function writeLink(
  element: Element,
  place: Place | undefined,
  time: number | undefined,
): void {
  const own = {
    re: place?.center.re,
    im: place?.center.im,
    zoom: place?.zoom,
    rotate: place?.rotate || undefined,
    t: time,
  };
  const names = NAMES.map((name) => encodeURIComponent(prefixOf(element) + name));
  const parts = location.hash.slice(1).split('&');
  const others = parts.filter((part) => part && !names.includes(part.split('=')[0]!));
  const written = NAMES.flatMap((name, n) =>
    own[name] === undefined ? [] : `${names[n]!}=${encodeURIComponent(own[name])}`,
  );
  const hash = [...others, ...written].join('&');
  if (hash === parts.join('&')) return;
  try {
    history.replaceState(
      history.state,
      '',
      `${location.href.replace(/#.*/s, '')}${hash && '#'}${hash}`,
    );
  } catch {
    // A sandboxed frame may not change its address.
  }
}

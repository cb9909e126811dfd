/** The picture, with its gestures and all that lies over it. */
import { useSignal } from '@preact/signals';
import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { Feed } from './feed.js';
import { Gestures } from './gestures.js';
import { OrbitDrawing, Tracer } from './orbit.js';
import { holding, Report } from './parts.js';
import type { Viewer } from './viewer.js';

/** All that a live picture is made of. */
export interface Live {
  readonly viewer: Viewer;
  readonly feed: Feed;
  readonly gestures: Gestures;
  readonly tracer: Tracer;
}

export const liveOf = (viewer: Viewer): Live => ({
  viewer,
  feed: new Feed(viewer),
  gestures: new Gestures(viewer),
  tracer: new Tracer(viewer),
});

function Box({ gestures }: Pick<Live, 'gestures'>): VNode | null {
  const [from, to] = gestures.box.value ?? [];
  if (!from || !to) return null;
  const span = (a: number, b: number): string[] => [`${Math.min(a, b)}px`, `${Math.abs(a - b)}px`];
  const [[left, width], [top, height]] = [span(from.x, to.x), span(from.y, to.y)];
  return <div id="box" style={{ left, top, width, height }} />;
}

function Plane({ viewer, tracer }: Pick<Live, 'viewer' | 'tracer'>): VNode {
  const orbit = tracer.overPicture.value;
  const ref = useRef<HTMLDivElement>(null);
  const side = useSignal(1000);
  useEffect(() => {
    const plane = ref.current!;
    const observer = new ResizeObserver(
      () => (side.value = Math.max(1, Math.min(plane.clientWidth, plane.clientHeight))),
    );
    observer.observe(plane);
    return () => observer.disconnect();
  }, []);
  return (
    <div
      id="plane"
      ref={ref}
      style={{ transform: viewer.screen.transform.value, '--side': side.value }}
    >
      <div ref={holding(viewer.screen.canvas)} />
      {orbit && <OrbitDrawing id="orbit-overlay" spots={orbit.inFrame} origin={orbit.origin} />}
    </div>
  );
}

interface PictureProps {
  readonly live: Live;
  /** Reports, keyed by their titles. The first that there is shows over the picture. */
  readonly problems: Record<string, string | undefined>;
  /** If given, those reports have a button that calls it. */
  readonly onDismiss?: (() => void) | undefined;
  readonly children?: ComponentChildren;
}

export function Picture({ live, problems, onDismiss, children }: PictureProps): VNode {
  const { viewer, feed, gestures } = live;
  const { width = 16, height = 9 } = viewer.clip.value?.size ?? {};
  const all = { ...problems, 'This frame cannot be rendered': feed.failure.value };
  const [title, report] = Object.entries(all).find(([, text]) => text) ?? [];
  const { text, kind } = viewer.toast.said.value ?? {};
  const isBusy = viewer.playing.value
    ? feed.progress.value.done < 1
    : !feed.isFinished.value && (!report || viewer.clip.value !== undefined);
  const tool = viewer.canExplore.value ? gestures.tool.value : 'none';
  return (
    <main
      id="stage"
      aria-busy={isBusy}
      style={{ '--shape': width / height, '--done': feed.progress.value.done }}
    >
      <div
        id="frame"
        data-tool={gestures.isPanning.value ? 'panning' : tool}
        data-explored={viewer.place.value !== undefined}
        onPointerDown={gestures.press}
        onPointerMove={gestures.pull}
        onPointerUp={gestures.release}
        onPointerCancel={gestures.cancel}
        onWheel={gestures.turnWheel}
        onContextMenu={(event) => tool === 'none' || event.preventDefault()}
      >
        <Plane {...live} />
        <Box {...live} />
      </div>
      {children}
      {report && (
        <section id="problem" role="alert">
          <h2>{title}</h2>
          <Report text={report} />
          {onDismiss && title! in problems && <button onClick={onDismiss}>Close</button>}
        </section>
      )}
      <p id="toast" role="status" class={kind}>
        {text}
      </p>
    </main>
  );
}

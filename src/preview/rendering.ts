/** Renders the whole scene for the page, as `render SCENE` would. It goes on through a reload of the page. */
import { loadScene } from '../node/load.js';
import { renderScene, type RenderOptions } from '../pipeline/render-scene.js';
import { saveSettings } from '../pipeline/saved/settings.js';
import type { Rendering } from './protocol.js';

const TELLING_MILLISECONDS = 250;

export class SceneRender {
  state: Rendering | undefined;
  private running: { readonly stop: AbortController; readonly ended: Promise<void> } | undefined;

  constructor(
    private readonly path: string,
    private readonly options: Pick<RenderOptions, 'backend' | 'threads'>,
    private readonly onChange: () => void,
  ) {}

  /** The file of the last render, if that finished. */
  get file(): string | undefined {
    return this.state && 'file' in this.state ? this.state.file : undefined;
  }

  /** Throws if the scene has a mistake. */
  start(): void {
    if (this.running) return;
    const scene = loadScene(this.path);
    const stop = new AbortController();
    const notes: string[] = [];
    let told = 0;
    this.become({ done: 0, total: scene.frames });
    const ended = renderScene(scene, {
      ...this.options,
      save: saveSettings({}),
      signal: stop.signal,
      onNote: (note) => void notes.push(note),
      onProgress: ({ done, total }) => {
        if (performance.now() - told < TELLING_MILLISECONDS) return;
        told = performance.now();
        this.become({ done, total });
      },
    })
      .then(
        ({ outputs, seconds }) => ({ file: outputs[0]!, seconds, notes }),
        (error: unknown) =>
          stop.signal.aborted ? undefined : { failure: (error as Error).message },
      )
      .then((state) => {
        this.running = undefined;
        this.become(state);
      });
    this.running = { stop, ended };
  }

  /** Its work is saved, so the next render resumes. */
  async stop(): Promise<void> {
    this.running?.stop.abort();
    await this.running?.ended;
  }

  private become(state: Rendering | undefined): void {
    this.state = state;
    this.onChange();
  }
}

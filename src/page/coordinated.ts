/** One scene of a page, as its coordinator holds it. */
import { ask, ownCoordinator } from '../browser/channel.js';
import type { Backend, Carried, SceneCalls, Supplied, Wanted } from '../browser/protocol.js';
import type { Clip, Message } from '../viewer/protocol.js';
import type { Source } from './viewer.js';

export interface Opened {
  readonly text: string;
  readonly clip: Clip;
  /** The address of its sound. */
  readonly audio: string | undefined;
}

/** A scene's paths are not addresses, so their # and ? are only characters. */
const addressOf = (path: string, base: string): string =>
  new URL(path.split('/').map(encodeURIComponent).join('/').replace(/^\/+/, '/'), base).href;

async function fetched(address: string): Promise<ArrayBuffer> {
  const response = await fetch(address).catch((cause: unknown) => {
    const why =
      location.protocol === 'file:'
        ? 'a page on the disk may not read other files. Write the scene into the page, or serve the folder.'
        : 'it could not be fetched. Check the connection.';
    throw new Error(why, { cause });
  });
  if (response.ok) return response.arrayBuffer();
  throw new Error(`the server answered ${response.status}. Check the path.`);
}

async function supplied(
  { path, sampleRate }: Wanted,
  base: string,
  carried?: Carried,
): Promise<Supplied> {
  if (sampleRate && carried?.sound) return { sound: carried.sound };
  try {
    const bytes = await fetched(carried?.files[path] ?? addressOf(path, base));
    if (!sampleRate) return { bytes: new Uint8Array(bytes) };
    const sound = await new OfflineAudioContext(1, 1, sampleRate).decodeAudioData(bytes);
    return {
      channels: Array.from({ length: sound.numberOfChannels }, (_, n) => sound.getChannelData(n)),
    };
  } catch (error) {
    return { fault: (error as Error).message };
  }
}

let scenes = 0;

export class Coordinated implements Source {
  private readonly id = String(scenes++);

  call<Name extends keyof SceneCalls>(
    name: Name,
    body: SceneCalls[Name][0],
    signal?: AbortSignal,
  ): Promise<SceneCalls[Name][1]> {
    return ask(ownCoordinator(), name, body, { id: this.id, signal });
  }

  readonly stream: Source['stream'] = (name, body, signal, onMessage) =>
    ask(ownCoordinator(), name, body, {
      id: this.id,
      signal,
      onItem: (item: [Message, Uint8Array<ArrayBuffer>]) => onMessage(...item),
    });

  /** The scene is `text`, or else lies at the address `base`. The files that it names are relative to that. */
  async open(
    text: string | undefined,
    base: string,
    backend: Backend,
    carried?: Carried,
  ): Promise<Opened> {
    const file =
      text === undefined
        ? decodeURIComponent(new URL(base).pathname.split('/').at(-1)!)
        : 'scene.yaml';
    const files = new Map<string, Supplied>();
    if (text === undefined)
      files.set(
        file,
        await fetched(base).then(
          (bytes) => ({ bytes: new Uint8Array(bytes) }),
          (error: unknown) => ({ fault: (error as Error).message }),
        ),
      );
    for (;;) {
      const answer = await this.call('open', { text, file, files, backend });
      if ('wanted' in answer) {
        for (const wanted of answer.wanted)
          files.set(wanted.path, await supplied(wanted, base, carried));
        continue;
      }
      const { clip, audio, warnings } = answer;
      for (const warning of warnings) console.warn(warning);
      if (audio === undefined || clip.duration === 0) return { ...answer, audio: undefined };
      const own = carried?.files[audio];
      return own
        ? { ...answer, clip: { ...clip, sound: { ...clip.sound, start: 0 } }, audio: own }
        : { ...answer, audio: addressOf(audio, base) };
    }
  }
}

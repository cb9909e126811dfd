import { writeFile } from 'node:fs/promises';
import { UsageError } from '../messages/mistakes.js';
import { findFfmpeg, flags, UnableFfmpeg, type Ffmpeg } from '../node/ffmpeg.js';
import { planEncoding, type Container, type Encoding } from './encoding.js';
import { tagFile } from './metadata/videos.js';
import { rehearse, type Recipe } from './rehearse.js';
import { SegmentEncoder } from './segment-encoder.js';
import type { OutputPlan, Sink } from './sink.js';
import { writeSoundtrack } from './soundtrack.js';
import type { Staging } from './staging.js';

type Join = Encoding['join'];

async function tagged({ inputs, options }: Join, record: string, staging: Staging): Promise<Join> {
  const path = staging.pathFor('tags.txt');
  await writeFile(path, tagFile(record));
  return {
    inputs: [...inputs, { path, options: flags({ f: 'ffmetadata' }) }],
    options: [...options, ...flags({ map_metadata: inputs.length })],
  };
}

/** The first ffmpeg that can write this video. */
async function ableFfmpeg(
  container: Container,
  path: string,
  plan: OutputPlan,
  soundtrack: string | undefined,
  prepare: (ffmpeg: Ffmpeg) => Promise<void>,
): Promise<Ffmpeg> {
  const recipe: Recipe = (trial, staging) => {
    const { segment, join } = planEncoding(path, container, trial, soundtrack);
    return { segment, passes: [{ ...join, output: staging.pathFor(path) }] };
  };
  try {
    return await findFfmpeg(plan.ffmpeg, plan.note, (found) =>
      rehearse(found, path, plan, recipe, prepare),
    );
  } catch (error) {
    const suspects = [
      ...(Object.values({ ...plan.settings, dpi: undefined }).some((value) => value !== undefined)
        ? [`the scene's output settings (${path} takes ${container.codecs.join(', ')})`]
        : []),
      ...(plan.audio ? [`the audio file ${plan.audio.path}`] : []),
    ];
    if (!(error instanceof UnableFfmpeg) || suspects.length === 0) throw error;
    throw new UsageError(
      `cannot encode ${path}: ${error.message}\n` +
        `Check ${suspects.join(' and ')}, or install another ffmpeg.`,
    );
  }
}

export async function openVideo(
  container: Container,
  path: string,
  plan: OutputPlan,
  staging: Staging,
): Promise<Sink> {
  const { audio } = plan;
  const soundFile = staging.pathFor('sound.wav');
  const soundtrack = audio && soundFile;
  const { segment, join } = planEncoding(path, container, plan, soundtrack);
  let channels = 0;
  const ffmpeg = await ableFfmpeg(container, path, plan, soundtrack, async (found) => {
    // Versions of ffmpeg trim an encoder's delay differently. So the first ffmpeg that is found decodes the
    // sound, as it does for the analysis.
    if (audio) channels ||= await writeSoundtrack(found, soundFile, audio, plan);
  });
  if (container.isStereo && channels > 2) {
    plan.note(
      `${path} has stereo sound, mixed down from the ${channels} channels of the audio file. ` +
        'Write .mkv or .mp4 to keep them',
    );
  }

  const job = plan.record ? await tagged(join, plan.record(), staging) : join;
  const encoder = new SegmentEncoder(ffmpeg, segment, plan, staging);
  return encoder.sink(async () => {
    const output = staging.pathFor(path);
    await encoder.join([{ ...job, output }]);
    await container.mend?.(output);
    return staging.publish([path], plan);
  });
}

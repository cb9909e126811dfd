/** All of a frame's values, as `render info` prints them. */
import { compactText } from '../numeric/complex.js';
import { sizeText } from '../numeric/size.js';
import { strongestOf } from '../numeric/weighted.js';
import { hexText } from '../palette/color-spaces.js';
import type { Scene } from '../scene/scene.js';
import { captionAt, type Depicted } from './captions.js';
import { axesAt, markAt } from './drawing.js';
import { momentsAt, type SceneMoment } from './moment.js';
import { indexOf, mainStage, stageAt, type Stage } from './stage.js';
import { writtenAt } from './written.js';

type Values = Record<string, unknown>;

const section = (name: string, entries: readonly (readonly [string, unknown])[]): Values =>
  entries.length > 0 ? { [name]: Object.fromEntries(entries) } : {};

function drawn(moment: SceneMoment, depicted: Depicted): Values {
  const marks = Object.keys(moment.clip.marks).map((name) => {
    const { point, orbit, ray, label, color, size, opacity } = markAt(moment, name, depicted);
    const curve = (moment.sampled(`marks.${name}.curve`) as { text: string } | null)?.text;
    const shapes = {
      ...(point && { point: compactText(point), orbit }),
      ...(curve && { curve }),
      ...(ray !== null && { ray }),
    };
    // A scene must name one of a mark's shapes, even while none shows.
    const named = Object.keys(shapes).length > 0 ? shapes : { point: 'none' };
    return [name, { ...named, label, color: hexText(color), size, opacity }] as const;
  });
  const axes = axesAt(moment);
  const legend = moment.value('legend');
  return {
    ...section('marks', marks),
    ...(axes && { axes: { opacity: axes.opacity, grid: axes.grid, color: hexText(axes.color) } }),
    ...(legend > 0 && { legend }),
  };
}

function partsOf({ scene, parts }: Stage): Values {
  if (scene.shots.length > 0)
    return {
      shots: parts.map(({ weight, value }) => ({
        shot: indexOf(value) + 1,
        weight,
        at: value.seconds,
        ...described(value),
      })),
    };
  return section(
    'panels',
    parts.map(({ box, value }) => {
      const { name, label } = scene.panels[indexOf(value)]!;
      return [
        name,
        {
          ...(label && { label }),
          left: box.left,
          top: box.top,
          size: sizeText(box),
          ...described(value),
        },
      ];
    }),
  );
}

function described(stage: Stage): Values {
  const main = mainStage(stage);
  const moments = momentsAt(main.scene, main.seconds);
  const values = writtenAt(strongestOf(moments));
  const depicted = { moment: strongestOf(moments), iterations: values.iterations as number };
  const own = main === stage ? depicted.moment : strongestOf(momentsAt(stage.scene, stage.seconds));
  const captions = Object.keys(stage.scene.captions).flatMap((name) => {
    const caption = captionAt(own, name, depicted);
    if (!caption) return [];
    return [
      [
        name,
        {
          ...caption,
          color: hexText(caption.color),
          ...(caption.font && { font: caption.font.name }),
        },
      ] as const,
    ];
  });
  return {
    ...values,
    ...(main === stage && drawn(own, depicted)),
    ...section('text', captions),
    ...(stage.level < 1 && { fade: stage.level }),
    ...(moments.length > 1 && {
      layers: moments.map(({ weight, value }) => ({ weight, ...writtenAt(value) })),
    }),
    ...partsOf(stage),
  };
}

/**
 * The values under the scene's keys. Those of the main picture come first. `layers` lists all the pictures of a
 * cross-fade, and `shots` or `panels` all the parts that are on screen.
 */
export const describeAt = (scene: Scene, seconds: number): object =>
  described(stageAt(scene, seconds));

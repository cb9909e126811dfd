/** How a layer's light mixes with the light under it, a channel at a time. */
import { CHANNELS, straight } from '../../image/image.js';
import type { Vec } from '../../kernel/language/values.js';
import { toLinear } from '../../palette/color-spaces.js';
import type { Layer } from '../picture.js';

type Blend = (under: Vec, over: Vec) => Vec;

const complement = (x: Vec): Vec => x.neg().add(1);

/** The odds x / (1 − x) of sRGB's middle gray. A layer of that gray leaves the picture unchanged. */
const GRAY_ODDS = toLinear(0.5) / (1 - toLinear(0.5));

/** Scales the odds x / (1 − x). A factor of 1 / `GRAY_ODDS` approximates sRGB encoding with one division. */
const withOdds = (x: Vec, factor: number): Vec => x.mul(factor).div(x.mul(factor - 1).add(1));

const aboutGray =
  (blend: Blend): Blend =>
  (under, over) =>
    withOdds(blend(withOdds(under, 1 / GRAY_ODDS), withOdds(over, 1 / GRAY_ODDS)), GRAY_ODDS);

export const BLENDS: Record<Layer['blend'], Blend> = {
  normal: (_, over) => over,
  multiply: (under, over) => under.mul(over),
  screen: (under, over) => under.add(over.mul(complement(under))),
  add: (under, over) => under.add(over).min(1),
  overlay: aboutGray((under, over) =>
    under.below(
      0.5,
      under.mul(over).twice(),
      complement(complement(under).mul(complement(over)).twice()),
    ),
  ),
  // Pegtop's form, which has no kink at gray.
  'soft-light': aboutGray((under, over) =>
    under.add(over.twice().sub(1).mul(under).mul(complement(under))),
  ),
};

/**
 * A `share` of one premultiplied color over another, either of which may have alpha. As in the W3C's
 * compositing, a layer blends only as far as there is something under it.
 */
export function composited(under: Vec[], over: Vec[], share: Vec, name: Layer['blend']): Vec[] {
  const [alpha, cover] = [under[CHANNELS], share.mul(over[CHANNELS] ?? 1)];
  const [lower, upper] = [straight(under), straight(over)];
  const blended = upper.map((light, channel) => {
    const mixed = BLENDS[name](lower[channel]!, light);
    return alpha ? light.add(mixed.sub(light).mul(alpha)) : mixed;
  });
  return under.map((part, n) => part.add((blended[n]?.sub(part) ?? complement(part)).mul(cover)));
}

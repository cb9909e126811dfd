import { CHANNEL_NAMES } from '../density/keys.js';
import { PARAM_PREFIX } from '../keys/group.js';
import type { KeyTable, Setting, Settings } from '../keys/key.js';
import { childOf, type Node } from '../keys/node.js';
import type { Context } from '../keys/value-type.js';
import type { Size } from '../numeric/size.js';
import { COMPOUND_KEYS, PICTURE_KEYS } from './keys/keys.js';
import { locationValues } from './location/values.js';

/** The values that `node` gives for the table's keys. An invalid value is reported and left out. */
export function readSettings<Keys extends KeyTable>(
  node: Node,
  keys: Keys,
  context: Context,
): Settings<Keys> {
  const settings: Record<string, Setting<unknown>> = {};
  for (const [path, { valueType }] of Object.entries(keys)) {
    const child = path
      .split('.')
      .reduce<Node | undefined>((parent, step) => parent && childOf(parent, step), node);
    if (!child) continue;
    const value = context.report.attempt(child.place, () => valueType.read(child, context));
    if (value !== undefined) settings[path] = { value, place: child.place };
  }
  return settings as Settings<Keys>;
}

/** Values by the track that they feed: a picture key, `params.NAME`, or a key of a layer or a caption. */
export type TrackSettings = Map<string, Setting<unknown>>;

export interface PictureContext extends Context {
  readonly size: Size;
}

export function readPicture(node: Node, context: PictureContext): TrackSettings {
  const settings: TrackSettings = new Map(
    Object.entries(readSettings(node, PICTURE_KEYS, context)),
  );
  const compound = readSettings(node, COMPOUND_KEYS, context);
  const { params, 'view.window': window, 'view.location': location } = compound;
  for (const name of CHANNEL_NAMES) {
    const limit = compound[`channels.${name}`];
    if (limit) settings.set(`channels.${name}.iterations`, limit);
  }
  for (const [name, value] of Object.entries(params?.value ?? {})) {
    settings.set(PARAM_PREFIX + name, { value, place: params!.place });
  }
  for (const members of [compound['color.layers'], compound.text])
    for (const [key, setting] of members?.value ?? []) settings.set(key, setting);
  if (window) {
    for (const key of ['view.center', 'view.zoom']) {
      const rival = settings.get(key);
      if (rival) context.report.add(rival.place, `view.window already sets ${key}. Remove one.`);
      settings.set(key, { value: { window: window.value }, place: window.place });
    }
  }
  if (location) {
    for (const [key, value] of locationValues(location.value, context.size)) {
      if (!settings.has(key)) settings.set(key, { value, place: location.place, implied: true });
    }
  }
  return settings;
}

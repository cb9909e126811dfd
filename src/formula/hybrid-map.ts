import { hybridOf } from './hybrid.js';
import type { MapDefinition } from './maps.js';

/**
 * The map that takes `steps` in turn. Its orbits start as the first step's do, and its default view is
 * centered on the mean of the steps' views.
 */
export function hybridMap(steps: readonly MapDefinition[]): MapDefinition {
  const mean = (of: (map: MapDefinition) => number): number =>
    steps.reduce((sum, map) => sum + of(map), 0) / steps.length;
  const meanView =
    (key: 'home' | 'orbitHome'): MapDefinition['home'] =>
    (power) => ({
      center: {
        re: mean((map) => map[key](power).center.re),
        im: mean((map) => map[key](power).center.im),
      },
      zoom: Math.min(...steps.map((map) => map[key](power).zoom)),
    });
  const ofFunction: MapDefinition['ofFunction'] = (f) =>
    hybridOf(steps.map((map) => map.ofFunction?.(f) ?? map.formula));
  return {
    ...steps[0]!,
    aliases: [],
    formula: hybridOf(steps.map(({ formula }) => formula)),
    ofFunction: steps.some((map) => map.ofFunction) ? ofFunction : undefined,
    escapeRadius: (...values) => Math.max(...steps.map((map) => map.escapeRadius(...values))),
    orbitsReturn: (power) => steps.every((map) => map.orbitsReturn(power)),
    home: meanView('home'),
    orbitHome: meanView('orbitHome'),
  };
}

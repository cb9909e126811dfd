/** Maps that take turns. An orbit's phase is the number of steps that it has taken, modulo their period. */
import { children, withChildren, type Formula } from './tree.js';

/** The period is limited because a deep picture needs a reference orbit for each phase. */
export const LONGEST_PERIOD = 64;

/** The distinct formulas, and for each phase the index of its formula. */
export interface Phases {
  readonly maps: readonly Formula[];
  readonly order: readonly number[];
}

function distinct(steps: readonly Formula[]): Phases {
  const texts = steps.map((step) => JSON.stringify(step));
  const known = [...new Set(texts)];
  return {
    maps: known.map((text) => steps[texts.indexOf(text)]!),
    order: texts.map((text) => known.indexOf(text)),
  };
}

/** The formula that takes `steps` in turn. If they are all alike, it is that step. */
export function hybridOf(steps: readonly Formula[]): Formula {
  const phases = distinct(steps);
  return phases.maps.length === 1 ? steps[0]! : { kind: 'hybrid', ...phases };
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** A formula's period: 1 if it is plain, and the least common multiple for a blend of hybrids. */
export function periodOf(node: Formula): number {
  if (node.kind === 'hybrid') return node.order.length;
  return children(node)
    .map(periodOf)
    .reduce((a, b) => (a * b) / gcd(a, b), 1);
}

function atPhase(node: Formula, phase: number): Formula {
  if (node.kind === 'hybrid') return node.maps[node.order[phase % node.order.length]!]!;
  return withChildren(node, (child) => atPhase(child, phase));
}

/** Splits a formula into the plain formula of each phase, which an algebra can evaluate. */
export function phasesOf(formula: Formula): Phases {
  const length = periodOf(formula);
  if (length === 1) return { maps: [formula], order: [0] };
  return distinct(Array.from({ length }, (_, phase) => atPhase(formula, phase)));
}

/** A function that gives the plain formula to apply after `steps` steps have been taken. */
export function formulaAfter(formula: Formula): (steps: number) => Formula {
  const { maps, order } = phasesOf(formula);
  return (steps) => maps[order[steps % order.length]!]!;
}

/** A part of the plane: the least and greatest value along each axis. */
export interface Rectangle {
  readonly re: readonly [number, number];
  readonly im: readonly [number, number];
}

/** Builds a rectangle edge by edge. `at` is given a function that reads that edge from any rectangle. */
export function byEdge(at: (edge: (rectangle: Rectangle) => number) => number): Rectangle {
  return {
    re: [at(({ re }) => re[0]), at(({ re }) => re[1])],
    im: [at(({ im }) => im[0]), at(({ im }) => im[1])],
  };
}

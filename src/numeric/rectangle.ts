/** A part of the plane: the least and greatest value along each axis. */
export interface Rectangle {
  readonly re: readonly [number, number];
  readonly im: readonly [number, number];
}

/** The rectangle each of whose edges is `at` of that edge. */
export function byEdge(at: (edge: (rectangle: Rectangle) => number) => number): Rectangle {
  return {
    re: [at(({ re }) => re[0]), at(({ re }) => re[1])],
    im: [at(({ im }) => im[0]), at(({ im }) => im[1])],
  };
}

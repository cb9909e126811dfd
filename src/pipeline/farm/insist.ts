export function insist(holds: boolean, fault: string): void {
  if (!holds) throw new Error(fault);
}

export const isWhole = (value: number, least: number, most: number): boolean =>
  Number.isInteger(value) && value >= least && value <= most;

import type { OutputPlan } from './plan.js';

/** Whether a file gets alpha. If it would but `canHold` none, the user is told the `cure`. */
export function keepsAlpha(
  path: string,
  plan: OutputPlan,
  canHold: boolean,
  cure: string,
): boolean {
  if (plan.hasAlpha && !canHold)
    plan.note(`${path} holds no alpha, so the picture is laid on black. To keep it, ${cure}`);
  return plan.hasAlpha === true && canHold;
}

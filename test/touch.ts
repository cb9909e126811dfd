import type { Page } from 'playwright-core';

export const PHONE = { viewport: { width: 390, height: 780 }, hasTouch: true, isMobile: true };

/** Two fingers, side by side around a point, that move from one distance apart to another. */
export async function pinch(page: Page, x: number, y: number, from: number, to: number) {
  const session = await page.context().newCDPSession(page);
  const touch = (type, apart?: number) =>
    session.send('Input.dispatchTouchEvent', {
      type,
      touchPoints: apart
        ? [-1, 1].map((side) => ({ x: x + (side * apart) / 2, y, id: side + 1 }))
        : [],
    });
  await touch('touchStart', from);
  for (const share of [0.25, 0.5, 0.75, 1]) await touch('touchMove', from + share * (to - from));
  await touch('touchEnd');
}

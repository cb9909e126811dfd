import sharp from 'sharp';
import { expect, test } from 'vitest';
import { enterApproved, statuses, STILL, write } from './project.js';

test('alpha is stored, and a change of it alone is seen', async () => {
  const scene = (inside: string) => ({ ...STILL, color: { inside } });
  await enterApproved({ 'scenes/a.yaml': scene('#00000080') });
  expect((await sharp('renders/approved/a/0s.png').metadata()).channels).toBe(4);
  expect(await statuses()).toEqual(['same']);
  write('scenes/a.yaml', scene('#00000084'));
  expect(await statuses()).toEqual(['changed']);
});

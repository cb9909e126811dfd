import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

const onPath = (process.env.PATH ?? '')
  .split(delimiter)
  .flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  );
const executablePath = process.env.CHROMIUM_PATH ?? onPath.find(existsSync);
if (!executablePath) {
  const message = "A page's tests need chromium on the PATH, or CHROMIUM_PATH.";
  if (process.env.CI === 'true') throw new Error(message);
  console.warn(`${message} Skipping them.`);
}

export const hasChromium = executablePath !== undefined;

export const launchChromium = (args = ['--disable-gpu']) =>
  chromium.launch({ executablePath, args: [...args, '--disable-quic'] });

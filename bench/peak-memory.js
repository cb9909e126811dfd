// Preloaded into a measured process: writes its peak resident size, in kilobytes, as it exits.
import { readFileSync, writeFileSync } from 'node:fs';

/** On Linux, maxRSS starts from the parent's size, which would hide a smaller peak. */
const peak = () =>
  process.platform === 'linux'
    ? /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1]
    : String(process.resourceUsage().maxRSS);

process.on('exit', () => writeFileSync(process.env.PEAK_MEMORY_FILE, peak()));

/** Where a review keeps its files, under the working directory. */
import { createHash } from 'node:crypto';
import { join } from 'node:path';

export const SCENES = 'scenes';
export const APPROVED = join('renders', 'approved');
const REVIEW = join('renders', 'review');
export const DIFF_REPORT = join(REVIEW, 'index.html');
export const LAST_DIFF = join(REVIEW, 'last-diff.json');

/** What some file system refuses or treats specially, and the escape character itself. */
const UNSAFE =
  /[<>:"/\\|?*%]|[^ -~\u0080-\uffff]|^\.|[. ]$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))./gi;
const LONGEST_BYTES = 200;

export function digestOf(...parts: readonly (string | Uint8Array)[]): string {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha256')).digest('hex');
}

/** A scene's name as a file name that is the same, and is safe, on every system. */
export function fileNameOf(name: string): string {
  const safe = name
    .normalize()
    .replace(UNSAFE, (sign) => `%${Buffer.from(sign).toString('hex').toUpperCase()}`);
  if (Buffer.byteLength(safe) <= LONGEST_BYTES) return safe;
  return `${Array.from(safe).slice(0, 40).join('')}-${digestOf(safe).slice(0, 16)}`;
}

export const approvedFolder = (name: string): string => join(APPROVED, fileNameOf(name));
export const shownFolder = (name: string): string => join(REVIEW, 'frames', fileNameOf(name));
export const testReport = (name: string): string =>
  join(REVIEW, 'tests', `${fileNameOf(name)}.html`);

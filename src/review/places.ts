/** Where a review keeps its files, under the working directory. */
import { createHash } from 'node:crypto';
import { join, posix } from 'node:path';

export const SCENES = 'scenes';
export const APPROVED = join('renders', 'approved');
const REVIEW = join('renders', 'review');
export const DIFF_REPORT = join(REVIEW, 'index.html');
export const LAST_DIFF = join(REVIEW, 'last-diff.json');

/** Characters and names that some file system refuses or treats specially, and the escape character %. */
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

/** What a scene is called in a review: its path without `scenes/` and the extension. */
export function labelOf(path: string): string {
  const label = path.slice(0, path.length - posix.extname(path).length);
  return label.startsWith(`${SCENES}/`) ? label.slice(SCENES.length + 1) : label;
}

/** Where a scene's first approval goes, and where it goes if another scene has that folder. */
export function approvedFolders(path: string): [string, string] {
  const name = labelOf(path).replaceAll('/', '.');
  const unique = `${name}-${digestOf(path).slice(0, 8)}`;
  return [join(APPROVED, fileNameOf(name)), join(APPROVED, fileNameOf(unique))];
}

export const shownFolder = (path: string): string => join(REVIEW, 'frames', fileNameOf(path));
export const testReport = (path: string): string =>
  join(REVIEW, 'tests', `${fileNameOf(path)}.html`);

export { approveScenes, type Approved } from './review/approve.js';
export { diffScenes, type DiffOptions, type DiffSummary } from './review/diff.js';
export { toMatchApprovedFrames, type MatchOptions } from './review/matcher.js';
export { UsageError } from './scene/usage-error.js';

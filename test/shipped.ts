import { readdirSync } from 'node:fs';

/** The files of the scenes that come with the package. */
export const SHIPPED = readdirSync('scenes').filter((name) => name.endsWith('.yaml'));

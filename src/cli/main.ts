#!/usr/bin/env node
import { createRequire } from 'node:module';
import type * as Bundle from '../node/bundle.js';
import { setFlagsAfterThreadsStart } from '../node/v8-flags.js';
import type * as Command from './command.js';

setFlagsAfterThreadsStart();

const require = createRequire(import.meta.url);
const { loadBundled, keepCompiledCode } = require('#bundle') as typeof Bundle;
const { command } = loadBundled(require.resolve('#command')) as typeof Command;

process.exitCode = await command(process.argv.slice(2));
if (process.exitCode === 0) keepCompiledCode();

#!/usr/bin/env node
import { Command, CommanderError } from 'commander';
import { messageOf, UsageError } from './telemetry/errors.ts';

const program = new Command('beaconwatch').description('Telemetry monitor for laser uplinks').exitOverride();

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : 2;
  } else {
    console.error(`error: ${messageOf(error)}`);
    process.exitCode = error instanceof UsageError ? 2 : 1;
  }
}

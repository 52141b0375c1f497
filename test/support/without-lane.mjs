// Makes `fastLane: false` the setting of every reader, so that whole test files run on expat alone.
import { createParser, parseString } from 'expat-sax';
import { expect } from 'vitest';

const settings = Object.getPrototypeOf(createParser().settings);
Object.defineProperty(settings, 'fastLane', { get: () => false, set() {}, configurable: true });

// Only an expat parser can go over this limit.
const limits = { allocationAmplification: 1, allocationThreshold: 0 };
expect(() => parseString('<a/>', {}, { limits })).toThrow('allocationAmplification');

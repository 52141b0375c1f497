// What `expat-sax bench` shares with the repository's benchmark. The package does not export it.
export * from './cli/bench/drivers';
export * from './cli/bench/ratios';
export * from './cli/bench/sampler';
export * from './cli/bench/table';
export * from './cli/bench/turns';

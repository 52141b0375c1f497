// What `expat-sax bench` shares with the repository's benchmark. The package does not export it.
export * from './bench/drivers';
export * from './bench/ratios';
export * from './bench/sampler';
export * from './bench/table';

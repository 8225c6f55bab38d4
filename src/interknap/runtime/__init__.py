"""What running takes: kernels and their cache, the clock, turns and threads, child processes."""

"""The SIMD runtime: lanes, stages, programs, and the loop and the threads that run them."""

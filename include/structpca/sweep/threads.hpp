#pragma once

#include <string>

namespace structpca {

/// Gives the calling thread's parallel loops and BLAS calls so many threads, or as many as OpenMP's
/// variables allow. Every thread that computes must call it: OpenBLAS splits a product by this
/// number, and waits for ever if OpenMP then starts fewer.
void use_threads(int threads);

/// The warning for a process that cannot run so many threads at once; else empty.
std::string threads_warning(int threads);

}  // namespace structpca

#pragma once

#include <cstddef>
#include <string>

/// Precautions for OpenBLAS. With another BLAS they do nothing.
namespace structpca {

/// The address space of one of OpenBLAS's buffers, most of which it never touches.
constexpr std::size_t blas_buffer_bytes = (std::size_t{1} << 27) + (1 << 20);

bool blas_is_openblas();

/// OpenBLAS tries for ever to get a buffer that `ulimit` denies it. Under such a limit, this makes
/// it take all that so many threads will need, or throws InputError. Memory that runs out later is
/// then an ordinary std::bad_alloc.
void claim_blas_buffers(int threads);

/// OpenBLAS's own count of threads; 0 with another BLAS.
int blas_threads();
void set_blas_threads(int threads);

/// OpenBLAS's pthread build does not follow OpenMP: it takes as many threads as it finds CPUs, and
/// its sums depend on that number. This holds it to `threads`. Returns a warning for any build but
/// the OpenMP one; else nothing.
std::string pin_blas_threads(int threads);

}  // namespace structpca

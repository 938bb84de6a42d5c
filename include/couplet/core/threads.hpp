#pragma once

#ifdef _OPENMP
#include <omp.h>
#endif

#include "couplet/core/communicator.hpp"
#include "couplet/core/error.hpp"

namespace couplet {

/// The threads that parts constructed on the calling thread will use: one without OpenMP.
inline int thread_count() {
#ifdef _OPENMP
  return omp_get_max_threads();
#else
  return 1;
#endif
}

/// Sets `thread_count()` for the calling thread. Parts that already exist keep their number.
inline void set_thread_count(int count) {
  if (count < 1) {
    throw InputError(detail::text("the number of threads must be at least 1, but is ", count));
  }
#ifdef _OPENMP
  omp_set_num_threads(count);
#endif
}

}  // namespace couplet

#pragma once

#ifdef _OPENMP
#include <omp.h>
#endif

#include <algorithm>
#include <atomic>
#include <cstdlib>

#include "couplet/core/communicator.hpp"
#include "couplet/core/detail/cpu_quota.hpp"
#include "couplet/core/error.hpp"

namespace couplet {
namespace detail {

/// Set when the host's MPI turns out to allow this process one thread only.
inline std::atomic<bool> threads_forbidden{false};

/// Whether this thread has called `set_thread_count`.
inline thread_local bool thread_count_chosen = false;

/// OpenMP's count, held to `allowed_cores` unless someone has chosen it. By itself OpenMP offers
/// every core that it sees, even to a container that has the time of only a few.
inline int threads_within([[maybe_unused]] int allowed_cores) {
#ifdef _OPENMP
  const int offered = omp_get_max_threads();
  if (offered <= allowed_cores) return offered;
  const bool chosen = thread_count_chosen || std::getenv("OMP_NUM_THREADS") != nullptr ||
                      offered < omp_get_num_procs();
  return chosen ? offered : allowed_cores;
#else
  return 1;
#endif
}

}  // namespace detail

/// The threads that parts constructed on the calling thread will use. By default they are as many
/// as the cores that this process may use, within the CPU quota of its container. There is one
/// without OpenMP, and one on ranks whose MPI provides only `MPI_THREAD_SINGLE`.
inline int thread_count() {
  if (detail::threads_forbidden) return 1;
  static const int allowed_cores = detail::control_groups::allowed_cores();
  return detail::threads_within(allowed_cores);
}

/// Sets `thread_count()` for the calling thread. Parts that already exist keep their number.
inline void set_thread_count(int count) {
  if (count < 1) {
    throw InputError(detail::text("the number of threads must be at least 1, but is ", count));
  }
  detail::thread_count_chosen = true;
#ifdef _OPENMP
  omp_set_num_threads(count);
#endif
}

}  // namespace couplet

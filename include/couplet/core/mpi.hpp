#pragma once

#include <algorithm>
#include <array>
#include <cstdlib>
#include <memory>

#include "couplet/core/communicator.hpp"
#include "couplet/core/detail/mpi_transport.hpp"
#include "couplet/core/error.hpp"

namespace couplet {
namespace detail {

/// Whether `mpirun` or `srun` started this process beside others. MPI takes a third of a second to
/// find that out itself.
inline bool launched_with_others() {
  return std::ranges::any_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"},
                             [](const char* name) {
                               const char* const size = std::getenv(name);
                               return size != nullptr && std::strtol(size, nullptr, 10) > 1;
                             });
}

}  // namespace detail

#ifdef COUPLET_HAS_MPI

/// The ranks of a host's communicator. It is duplicated, so their messages cannot mix. Collective.
inline Communicator mpi_communicator(MPI_Comm host) {
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0 || host == MPI_COMM_NULL) {
    throw InputError(
        "mpi_communicator needs a communicator that holds this rank; call MPI_Init first, and do "
        "not give MPI_COMM_NULL");
  }
  return detail::CommunicatorAccess::over(std::make_shared<detail::MpiTransport>(host));
}

/// All the ranks that were launched together, or else this process alone. It starts MPI if the host
/// has not, and then ends it at exit. Collective.
inline Communicator world() {
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0) {
    if (!detail::launched_with_others()) return {};
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &started);
    // A rank that fails outside `together` must not wait for the others: the launcher ends them.
    static constexpr auto finalise = [](int status, void* /*unused*/) {
      int finalised = 0;
      MPI_Finalized(&finalised);
      if (status == 0 && finalised == 0) MPI_Finalize();
    };
#ifdef __GLIBC__
    ::on_exit(finalise, nullptr);
#else
    std::atexit([] { finalise(0, nullptr); });
#endif
  }
  return mpi_communicator(MPI_COMM_WORLD);
}

#else

/// This process alone, since the program has no MPI.
inline Communicator world() {
  if (!detail::launched_with_others()) return {};
  throw InputError(
      "this program was launched on several ranks, but has no MPI; build it with COUPLET_USE_MPI, "
      "or run it alone");
}

#endif

}  // namespace couplet

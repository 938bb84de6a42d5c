#pragma once

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdlib>
#include <memory>
#include <thread>
#include <utility>

#include "couplet/core/communicator.hpp"
#include "couplet/core/detail/mpi_transport.hpp"
#include "couplet/core/error.hpp"
#include "couplet/core/threads.hpp"

#if defined(COUPLET_HAS_MPI) && defined(_OPENMP)
#include "couplet/core/vector.hpp"
#endif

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

#ifdef COUPLET_HAS_MPI

/// Ends MPI once all ranks are leaving, as they do after an error that they share. A rank that
/// fails alone must not wait for ever: it leaves after two seconds, and the launcher ends the
/// others.
inline void end_mpi(MPI_Comm& leaving, int exit_status) {
  if (mpi_has_ended()) return;
  using Clock = std::chrono::steady_clock;
  const auto deadline = Clock::now() + std::chrono::seconds(2);
  MPI_Request all_leave = MPI_REQUEST_NULL;
  MPI_Ibarrier(leaving, &all_leave);
  while (!is_complete(all_leave)) {
    if (exit_status != 0 && Clock::now() > deadline) return;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  MPI_Comm_free(&leaving);
  MPI_Finalize();
}

/// Starts MPI so that any thread may communicate, one at a time, and has it ended at exit.
inline void start_mpi() {
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
  static MPI_Comm leaving = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &leaving);
#ifdef __GLIBC__
  ::on_exit([](int status, void* /*unused*/) { end_mpi(leaving, status); }, nullptr);
#else
  std::atexit([] { end_mpi(leaving, 0); });
#endif
}

#endif

}  // namespace detail

#ifdef COUPLET_HAS_MPI

/// The ranks of a host's communicator. It is duplicated, so their messages cannot mix. If the
/// host's MPI provides only `MPI_THREAD_SINGLE`, the library starts no threads from now on.
/// Collective.
inline Communicator mpi_communicator(MPI_Comm host) {
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0 || host == MPI_COMM_NULL) {
    throw InputError(
        "mpi_communicator needs a communicator that holds this rank; call MPI_Init first, and do "
        "not give MPI_COMM_NULL");
  }
  auto transport = std::make_shared<detail::MpiTransport>(host);
  if (detail::mpi_thread_level() == MPI_THREAD_SINGLE) {
    detail::threads_forbidden = true;
#ifdef _OPENMP
    Eigen::setNbThreads(1);
#endif
  }
  return detail::CommunicatorAccess::over(std::move(transport));
}

/// All the ranks that were launched together, or else this process alone. It starts MPI if the host
/// has not, and then ends it at exit. Collective.
inline Communicator world() {
  int started = 0;
  MPI_Initialized(&started);
  if (started == 0) {
    if (!detail::launched_with_others()) return {};
    detail::start_mpi();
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

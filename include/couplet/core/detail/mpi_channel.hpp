#pragma once

#ifdef COUPLET_HAS_MPI

#ifndef OMPI_SKIP_MPICXX
#define OMPI_SKIP_MPICXX 1
#endif
#ifndef MPICH_SKIP_MPICXX
#define MPICH_SKIP_MPICXX 1
#endif
#include <mpi.h>

#include <array>
#include <concepts>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <thread>
#include <vector>

#include "couplet/core/communicator.hpp"
#include "couplet/core/error.hpp"

namespace couplet::detail {

inline bool mpi_has_ended() {
  int ended = 0;
  MPI_Finalized(&ended);
  return ended != 0;
}

inline int mpi_thread_level() {
  int level = MPI_THREAD_SINGLE;
  MPI_Query_thread(&level);
  return level;
}

/// Whether the thread level lets the calling thread communicate.
inline bool thread_may_call_mpi() {
  if (mpi_thread_level() >= MPI_THREAD_SERIALIZED) return true;
  int is_main = 0;
  MPI_Is_thread_main(&is_main);
  return is_main != 0;
}

/// Calls `done` until it holds. A longer wait offers the core to others, since the rank that is
/// awaited may need that very core.
template <std::predicate Done>
void poll_until(const Done& done) {
  for (int eager_polls = 100; !done();) {
    if (eager_polls > 0) {
      --eager_polls;
    } else {
      std::this_thread::yield();
    }
  }
}

inline bool is_complete(MPI_Request& request) {
  int complete = 0;
  MPI_Test(&request, &complete, MPI_STATUS_IGNORE);
  return complete != 0;
}

/// Calls a nonblocking function of MPI, and waits for its request by `poll_until`.
template <class... Arguments, std::invocable<Arguments..., MPI_Request*> Start>
void complete(Start start, Arguments... arguments) {
  MPI_Request request = MPI_REQUEST_NULL;
  start(arguments..., &request);
  poll_until([&] { return is_complete(request); });
}

/// A duplicate of a communicator, on which any error of MPI ends the job.
class MpiDuplicate {
 public:
  explicit MpiDuplicate(MPI_Comm original) {
    // The original's handler of errors applies here, and may return.
    if (MPI_Comm_dup(original, &handle_) != MPI_SUCCESS) {
      throw Error(
          "MPI cannot duplicate the communicator, and may have run out of them; keep one "
          "Communicator and copy it, in place of making many");
    }
    MPI_Comm_set_errhandler(handle_, MPI_ERRORS_ARE_FATAL);
  }
  MpiDuplicate(const MpiDuplicate&) = delete;
  MpiDuplicate& operator=(const MpiDuplicate&) = delete;
  ~MpiDuplicate() {
    if (!mpi_has_ended() && thread_may_call_mpi()) MPI_Comm_free(&handle_);
  }

  MPI_Comm get() const { return handle_; }

 private:
  MPI_Comm handle_ = MPI_COMM_NULL;
};

/// Messages and reductions that need not be waited for, since the ranks can `clear` them.
///
/// MPI requires that every request is completed, that every message is received, and that a
/// reduction which one rank has started is started by all. So the channel counts its messages, and
/// remembers its reduction. Buffers must stay in place until `finished` or `clear`.
/// No message is empty.
class MpiChannel {
 public:
  using Reduction = Transport::Reduction;

  explicit MpiChannel(MPI_Comm original) : ranks_(original) {
    int size = 0;
    MPI_Comm_size(ranks_.get(), &size);
    sent_.resize(size);
  }

  /// MPI counts in `int`.
  static void require_countable(std::size_t count) {
    if (count <= std::numeric_limits<int>::max()) return;
    throw Error(text("MPI cannot send ", count, " numbers at once; use a smaller case"));
  }

  void start_reduction(std::span<double> values, Reduction how) {
    reduction_ = {static_cast<int>(values.size()), static_cast<int>(how)};
    MPI_Iallreduce(MPI_IN_PLACE, values.data(), reduction_[0], MPI_DOUBLE,
                   how == Reduction::sum ? MPI_SUM : MPI_MAX, ranks_.get(),
                   &requests_.emplace_back());
  }

  /// An operation starts its receives before its sends.
  void start_receive(std::span<double> values, int from) {
    MPI_Irecv(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, from, data_tag,
              ranks_.get(), &requests_.emplace_back());
    ++open_receives_;
  }

  void start_send(std::span<const double> values, int to) { send(values, to, data_tag); }
  void start_alarm(const double& value, int to) { send({&value, 1}, to, alarm_tag); }

  /// The value of an alarm, if one has arrived.
  std::optional<double> take_alarm() {
    const std::vector<double> alarm = take(alarm_tag);
    return alarm.empty() ? std::nullopt : std::optional(alarm.front());
  }

  /// Whether all that was started is complete.
  bool finished() {
    int done = 0;
    MPI_Testall(static_cast<int>(requests_.size()), requests_.data(), &done, MPI_STATUSES_IGNORE);
    if (done == 0) return false;
    received_ += open_receives_;
    requests_.clear();
    open_receives_ = 0;
    reduction_ = {};
    return true;
  }

  /// Completes whatever any rank has started, and discards the results. The ranks agree on that
  /// over `control`, and must meet there again before they next use the channel. Collective.
  void clear(MPI_Comm control) {
    cancel_receives();

    // No rank gets past a reduction that another has not started, so there is at most one.
    std::array<int, 2> unfinished{};
    complete(MPI_Iallreduce, reduction_.data(), unfinished.data(), 2, MPI_INT, MPI_MAX, control);
    std::vector<double> zeros(unfinished[0]);
    if (unfinished != reduction_) start_reduction(zeros, static_cast<Reduction>(unfinished[1]));

    std::int64_t sent_here = 0;
    complete(MPI_Ireduce_scatter_block, sent_.data(), &sent_here, 1, MPI_INT64_T, MPI_SUM, control);
    poll_until([&] {
      take(MPI_ANY_TAG);
      return received_ == sent_here;
    });
    poll_until([&] { return finished(); });
  }

 private:
  static constexpr int data_tag = 0;
  static constexpr int alarm_tag = 1;

  void send(std::span<const double> values, int to, int tag) {
    MPI_Isend(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, to, tag, ranks_.get(),
              &requests_.emplace_back());
    ++sent_[to];
  }

  /// The numbers of a message that has arrived and that no receive awaits, or none.
  std::vector<double> take(int tag) {
    int arrived = 0;
    MPI_Status probed;
    MPI_Iprobe(MPI_ANY_SOURCE, tag, ranks_.get(), &arrived, &probed);
    if (arrived == 0) return {};
    int count = 0;
    MPI_Get_count(&probed, MPI_DOUBLE, &count);
    std::vector<double> values(count);
    MPI_Recv(values.data(), count, MPI_DOUBLE, probed.MPI_SOURCE, probed.MPI_TAG, ranks_.get(),
             MPI_STATUS_IGNORE);
    ++received_;
    return values;
  }

  /// A receive that has already met its message completes in spite of this.
  void cancel_receives() {
    for (MPI_Request& request : std::span(requests_).first(open_receives_)) {
      MPI_Status status;
      int cancelled = 0;
      MPI_Cancel(&request);
      MPI_Wait(&request, &status);
      MPI_Test_cancelled(&status, &cancelled);
      if (cancelled == 0) ++received_;
    }
    open_receives_ = 0;
  }

  MpiDuplicate ranks_;
  std::vector<MPI_Request> requests_;
  int open_receives_ = 0;           ///< the first of `requests_`
  std::array<int, 2> reduction_{};  ///< the length and kind of an unfinished one, or zeros
  std::vector<std::int64_t> sent_;  ///< the messages to each rank, ever
  std::int64_t received_ = 0;       ///< the messages from all ranks, ever
};

}  // namespace couplet::detail

#endif

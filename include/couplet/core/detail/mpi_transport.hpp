#pragma once

#ifdef COUPLET_HAS_MPI

#ifndef OMPI_SKIP_MPICXX
#define OMPI_SKIP_MPICXX 1
#endif
#include <mpi.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <exception>
#include <limits>
#include <new>
#include <optional>
#include <string>
#include <vector>

#include "couplet/core/communicator.hpp"
#include "couplet/core/error.hpp"

namespace couplet::detail {

/// Ranks on duplicates of an MPI communicator, where no rank waits for one that has failed.
///
/// Operations are numbered alike on all ranks. A rank that catches an exception in `together` sends
/// the others an alarm with the number of its last operation. They finish those up to that number,
/// and give up the next. All then meet on a second communicator to agree on the error, and leave
/// the first, with whatever is unfinished on it, for a new one.
class MpiTransport final : public Transport {
 public:
  explicit MpiTransport(MPI_Comm host) {
    MPI_Comm_dup(host, &control_);
    MPI_Comm_set_errhandler(control_, MPI_ERRORS_ARE_FATAL);
    MPI_Comm_dup(control_, &data_);
    MPI_Comm_rank(control_, &rank_);
    MPI_Comm_size(control_, &size_);
  }
  MpiTransport(const MpiTransport&) = delete;
  MpiTransport& operator=(const MpiTransport&) = delete;

  ~MpiTransport() override {
    int finalised = 0;
    MPI_Finalized(&finalised);
    if (finalised != 0) return;
    MPI_Comm_free(&data_);
    MPI_Comm_free(&control_);
  }

  int rank() const override { return rank_; }
  int size() const override { return size_; }

  void reduce(std::span<double> values, Reduction how) override {
    begin();
    staged_.assign(values.begin(), values.end());
    MPI_Iallreduce(MPI_IN_PLACE, staged_.data(), static_cast<int>(staged_.size()), MPI_DOUBLE,
                   how == Reduction::sum ? MPI_SUM : MPI_MAX, data_, &requests_.emplace_back());
    if (!wait()) {
      abandon(staged_);
      throw Interrupted{};
    }
    std::ranges::copy(staged_, values.begin());
  }

  void exchange(std::span<Message> sends, std::span<Message> receives) override {
    begin();
    for (auto& [from, values] : receives) {
      if (values.empty()) continue;
      MPI_Irecv(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, from, data_tag, data_,
                &requests_.emplace_back());
    }
    for (const auto& [to, values] : sends) {
      if (values.empty()) continue;
      MPI_Isend(values.data(), static_cast<int>(values.size()), MPI_DOUBLE, to, data_tag, data_,
                &requests_.emplace_back());
    }
    if (wait()) return;
    for (const auto messages : {sends, receives}) {
      for (Message& message : messages) abandon(message.values);
    }
    throw Interrupted{};
  }

  void together(void (*call)(const void*), const void* body) override {
    const int depth = ++depth_;
    try {
      call(body);
      double nothing = 0.0;
      reduce({&nothing, 1}, Reduction::sum);
    } catch (const Interrupted&) {
      if (!failure_) agree(std::nullopt);
    } catch (...) {
      if (!failure_) agree(describe(depth));
    }
    --depth_;
    if (!failure_) return;
    if (failure_->depth < depth) throw Interrupted{};
    const Failure failure = *std::exchange(failure_, std::nullopt);
    if (failure.original) std::rethrow_exception(failure.original);
    if (failure.kind == Kind::input) throw InputError(failure.message);
    if (failure.kind == Kind::solver) throw SolverError(failure.message);
    if (failure.kind == Kind::output) throw OutputError(failure.message);
    throw Error(failure.message);
  }

 private:
  enum class Kind : std::uint8_t { other, input, solver, output };
  /// It is no `std::exception`, so that it passes every handler up to `together`.
  struct Interrupted {};
  struct Failure {
    int depth = 0;  ///< of the `together` that is to throw it
    Kind kind = Kind::other;
    std::string message{};
    std::exception_ptr original{};
  };

  static constexpr int data_tag = 0;
  static constexpr int alarm_tag = 1;
  static constexpr std::int64_t never = std::numeric_limits<std::int64_t>::max();

  void begin() {
    if (failure_ || operation_ >= last_allowed_) throw Interrupted{};
    ++operation_;
    requests_.clear();
  }

  /// Returns false if a rank has failed before this operation.
  bool wait() {
    for (int done = 0; operation_ <= last_allowed_;) {
      MPI_Testall(static_cast<int>(requests_.size()), requests_.data(), &done, MPI_STATUSES_IGNORE);
      if (done != 0) return true;
      int alarmed = 0;
      MPI_Iprobe(MPI_ANY_SOURCE, alarm_tag, data_, &alarmed, MPI_STATUS_IGNORE);
      if (alarmed == 0) continue;
      std::int64_t last = 0;
      MPI_Recv(&last, 1, MPI_INT64_T, MPI_ANY_SOURCE, alarm_tag, data_, MPI_STATUS_IGNORE);
      last_allowed_ = std::min(last_allowed_, last);
    }
    return false;
  }

  /// An unfinished operation may yet touch its buffer, so that is never freed.
  static void abandon(std::vector<double>& buffer) {
    const std::size_t size = buffer.size();
    new std::vector<double>(std::exchange(buffer, std::vector<double>(size)));  // NOLINT
  }

  /// The exception being handled.
  Failure describe(int depth) const {
    Failure failure{.depth = depth, .original = std::current_exception()};
    try {
      throw;
    } catch (const std::bad_alloc&) {
      failure.message = text("rank ", rank_, " is out of memory; use more ranks or a smaller case");
    } catch (const std::exception& error) {
      failure.message = error.what();
      if (dynamic_cast<const InputError*>(&error) != nullptr) failure.kind = Kind::input;
      if (dynamic_cast<const SolverError*>(&error) != nullptr) failure.kind = Kind::solver;
      if (dynamic_cast<const OutputError*>(&error) != nullptr) failure.kind = Kind::output;
    } catch (...) {
      failure.message = text("rank ", rank_, " has thrown an unknown exception");
    }
    return failure;
  }

  /// Of several failures, the earliest counts; then the outermost; then that of the lowest rank.
  void agree(const std::optional<Failure>& own) {
    alarm_ = operation_;
    for (int other = 0; own && other < size_; ++other) {
      if (other == rank_) continue;
      MPI_Isend(&alarm_, 1, MPI_INT64_T, other, alarm_tag, data_, &requests_.emplace_back());
      MPI_Request_free(&requests_.back());
    }
    bool candidate = own.has_value();
    std::int64_t least = 0;
    for (const std::int64_t key : {operation_, std::int64_t{depth_}, std::int64_t{rank_}}) {
      least = candidate ? key : never;
      MPI_Allreduce(MPI_IN_PLACE, &least, 1, MPI_INT64_T, MPI_MIN, control_);
      candidate = candidate && key == least;
    }
    const int source = static_cast<int>(least);
    Failure failure = candidate ? *own : Failure{};
    std::array head{failure.depth, static_cast<int>(failure.kind),
                    static_cast<int>(failure.message.size())};
    MPI_Bcast(head.data(), 3, MPI_INT, source, control_);
    failure.depth = head[0];
    failure.kind = static_cast<Kind>(head[1]);
    failure.message.resize(head[2]);
    MPI_Bcast(failure.message.data(), head[2], MPI_CHAR, source, control_);
    if (own && own->message == failure.message) failure.original = own->original;
    failure_ = std::move(failure);
    MPI_Comm_dup(control_, &data_);
    operation_ = 0;
    last_allowed_ = never;
  }

  MPI_Comm control_ = MPI_COMM_NULL;
  MPI_Comm data_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
  int depth_ = 0;
  std::int64_t operation_ = 0;
  std::int64_t last_allowed_ = never;
  std::int64_t alarm_ = 0;
  std::optional<Failure> failure_;  ///< agreed, and on its way to its `together`
  std::vector<MPI_Request> requests_;
  std::vector<double> staged_;
};

}  // namespace couplet::detail

#endif

#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <chrono>
#include <concepts>
#include <cstddef>
#include <span>
#include <type_traits>
#include <utility>

#include "couplet/core/communicator.hpp"
#include "couplet/core/threads.hpp"

namespace couplet::detail {

/// On a busy machine a thread waits a whole time slice for one that is not running, in every loop.
/// This keeps account of such waiting, and rests the other threads when it mounts up.
class Contention {
 public:
  using Clock = std::chrono::steady_clock;

  static Contention& of_this_thread() {
    thread_local Contention contention;
    return contention;
  }

  bool resting(Clock::time_point now) const { return now < rest_until_; }

  /// `loss` is how much longer a loop took than one thread would have; mostly it is negative.
  void book(Clock::time_point now, Clock::duration loss) {
    constexpr auto tolerated = std::chrono::milliseconds(20);
    lost_ = std::max(lost_ + loss, Clock::duration::zero());
    if (lost_ < tolerated) return;
    rest_until_ = now + 10 * tolerated;
    lost_ = {};
  }

 private:
  Clock::time_point rest_until_{};
  Clock::duration lost_{};
};

/// Splits loops into one contiguous share a thread. The shares, and so every sum, depend on the
/// team's size alone, whichever threads run them. Sums run over its ranks too. A loop body must
/// not throw.
class Team {
 public:
  static constexpr int largest = 64;
  using Sums = std::array<double, 256>;

  Team() = default;

  /// As many threads as have a share of `items` that outweighs the cost of waking them.
  static Team for_items(std::ptrdiff_t items, Communicator ranks = {}) {
    constexpr std::ptrdiff_t smallest_share = 2000;
    const auto worthwhile = std::clamp<std::ptrdiff_t>(items / smallest_share, 1, largest);
    return Team(std::min(thread_count(), static_cast<int>(worthwhile)), std::move(ranks));
  }

  explicit Team(int size, Communicator ranks = {})
      : size_(std::clamp(size, 1, largest)), ranks_(std::move(ranks)) {}

  int size() const { return size_; }
  const Communicator& ranks() const { return ranks_; }

  /// Calls `body(member)` once for each member.
  template <std::invocable<int> Body>
  void run(const Body& body) const {
    dispatch([](const void* held, int member) { (*static_cast<const Body*>(held))(member); },
             &body);
  }

  /// Calls `body(first, count)` on each share of `[0, total)`.
  template <std::invocable<std::ptrdiff_t, std::ptrdiff_t> Body>
  void share(std::ptrdiff_t total, const Body& body) const {
    run([&](int member) {
      const auto first = bound(total, member);
      body(first, bound(total, member + 1) - first);
    });
  }

  /// Calls `body(i)` for each `i` in `[0, total)`, with all that it calls inlined. A member that
  /// has finished its share takes over the rest of another's, since cores seldom run equally fast.
  template <std::invocable<int> Body>
  void for_each(std::ptrdiff_t total, const Body& body) const {
    balance(total, &body, loop<Body>);
  }

  /// Calls `body(first, count)` on pieces of `[0, total)` that fit the cache, so that several
  /// passes over one cost one over memory.
  template <std::invocable<std::ptrdiff_t, std::ptrdiff_t> Body>
  void pieces(std::ptrdiff_t total, const Body& body) const {
    sums(total, 0, [&](auto first, auto count, Sums& /*none*/) { body(first, count); });
  }

  /// The sum of `body(first, count)` over pieces of `[0, total)`.
  template <std::invocable<std::ptrdiff_t, std::ptrdiff_t> Body>
  double sum(std::ptrdiff_t total, const Body& body) const {
    return sums(total, 1,
                [&](auto first, auto count, Sums& part) { part[0] += body(first, count); })[0];
  }

  /// The first `width` of the sums to which `body(first, count, sums)` adds, piece by piece.
  template <std::invocable<std::ptrdiff_t, std::ptrdiff_t, Sums&> Body>
  Sums sums(std::ptrdiff_t total, int width, const Body& body) const {
    return add_up(total, width, &body,
                  [](const void* held, std::ptrdiff_t first, std::ptrdiff_t count, Sums& part) {
                    (*static_cast<const Body*>(held))(first, count, part);
                  });
  }

 private:
  // These three take plain functions, so that they are compiled once for all loops.
  [[gnu::noinline]] void dispatch(void (*call)(const void*, int), const void* body) const {
    if (size_ == 1) return call(body, 0);
    using Clock = Contention::Clock;
    Contention& contention = Contention::of_this_thread();
    const auto start = Clock::now();
    const bool resting = threads_forbidden || contention.resting(start);
    Clock::duration first_share{};
#ifdef _OPENMP
#pragma omp parallel for num_threads(size_) schedule(static) if (!resting)
#endif
    for (int member = 0; member < size_; ++member) {
      const auto begun = Clock::now();
      call(body, member);
      if (member == 0) first_share = Clock::now() - begun;
    }
    const auto end = Clock::now();
    if (!resting) contention.book(end, end - start - size_ * first_share);
  }

  [[gnu::noinline]] void balance(std::ptrdiff_t total, const void* body,
                                 void (*call)(const void*, std::ptrdiff_t, std::ptrdiff_t)) const {
    if (size_ == 1) return call(body, 0, total);
    struct alignas(64) Next {
      std::atomic<std::ptrdiff_t> item;
    };
    std::array<Next, largest> next;
    for (int member = 0; member < size_; ++member) next[member].item = bound(total, member);
    const std::ptrdiff_t piece = 1 + total / size_ / 16;
    run([&](int member) {
      for (int owner = member; owner < member + size_; ++owner) {
        const auto last = bound(total, owner % size_ + 1);
        const auto take = [&] {
          return next[owner % size_].item.fetch_add(piece, std::memory_order_relaxed);
        };
        for (auto first = take(); first < last; first = take())
          call(body, first, std::min(first + piece, last));
      }
    });
  }

  [[gnu::noinline]] Sums add_up(std::ptrdiff_t total, int width, const void* body,
                                void (*call)(const void*, std::ptrdiff_t, std::ptrdiff_t,
                                             Sums&)) const {
    constexpr std::ptrdiff_t piece = 4096;
    std::array<Sums, largest> parts;
    run([&](int member) {
      std::fill_n(parts[member].begin(), width, 0.0);
      const auto last = bound(total, member + 1);
      for (auto first = bound(total, member); first < last; first += piece)
        call(body, first, std::min(piece, last - first), parts[member]);
    });
    Sums result{};
    for (int member = 0; member < size_; ++member) {
      for (int k = 0; k < width; ++k) result[k] += parts[member][k];
    }
    std::span used(result.data(), width);
    if (width > 0) ranks_.add_up(used);
    return result;
  }

  std::ptrdiff_t bound(std::ptrdiff_t total, int member) const { return total * member / size_; }

  template <std::invocable<int> Body>
  [[gnu::flatten, gnu::noinline]] static void loop(const void* shared, std::ptrdiff_t first,
                                                   std::ptrdiff_t last) {
    const Body body = *static_cast<const Body*>(shared);  // a local copy, which no store can alias
    for (auto i = static_cast<int>(first); i < last; ++i) body(i);
  }

  int size_ = 1;
  Communicator ranks_;
};

}  // namespace couplet::detail

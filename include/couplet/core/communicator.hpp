#pragma once

#include <array>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <utility>
#include <vector>

namespace couplet {
namespace detail {

/// What moves numbers between ranks. Every rank makes the same calls in the same order.
class Transport {
 public:
  enum class Reduction : std::uint8_t { sum, max };
  struct Message {
    int rank = 0;
    std::vector<double> values{};
  };

  virtual ~Transport() = default;
  virtual int rank() const = 0;
  virtual int size() const = 0;
  /// Every rank gets the same bits.
  virtual void reduce(std::span<double> values, Reduction how) = 0;
  /// Each of `receives` already has its size.
  virtual void exchange(std::span<Message> sends, std::span<Message> receives) = 0;
  virtual void together(void (*call)(const void*), const void* body) = 0;
};

/// Without MPI the count of ranks is a constant, so that no code for several is compiled.
#ifdef COUPLET_HAS_MPI
inline constexpr bool has_mpi = true;
#else
inline constexpr bool has_mpi = false;
#endif

struct CommunicatorAccess;

}  // namespace detail

/// The ranks that share a grid: by default this process alone. `core/mpi.hpp` makes others. All
/// members but the first three are collective: every rank must call them, in the same order, from
/// one thread at a time.
class Communicator {
 public:
  Communicator() = default;

  int rank() const { return detail::has_mpi ? rank_ : 0; }
  int size() const { return detail::has_mpi ? size_ : 1; }
  bool is_first() const { return rank() == 0; }

  /// Calls `body`, which may communicate. If it throws on any rank, this throws on all: the same
  /// exception where it arose, and elsewhere an `Error` of its kind with its message.
  template <std::invocable Body>
  void together(const Body& body) const {
    if (size() == 1) return body();
    transport_->together([](const void* held) { (*static_cast<const Body*>(held))(); }, &body);
  }

  /// Calls `body` on the first rank alone. Its exception reaches all.
  template <std::invocable Body>
  void on_first(const Body& body) const {
    together([&] {
      if (is_first()) body();
    });
  }

  double sum(double value) const {
    if (size() > 1) transport_->reduce({&value, 1}, Reduction::sum);
    return value;
  }

  /// A NaN on any rank gives NaN on all.
  double max(double value) const {
    if (size() == 1) return value;
    // MPI leaves the maximum with a NaN open, and ranks that got different ones would part ways.
    std::array number_and_flag = std::isnan(value) ? std::array{0.0, 1.0} : std::array{value, 0.0};
    transport_->reduce(number_and_flag, Reduction::max);
    return number_and_flag[1] > 0.0 ? std::numeric_limits<double>::quiet_NaN() : number_and_flag[0];
  }

  double min(double value) const { return -max(-value); }
  bool any(bool value) const { return size() == 1 ? value : max(value ? 1.0 : 0.0) > 0.0; }
  bool all(bool value) const { return !any(!value); }

  /// Replaces each of `values` by its sum over the ranks. An item is a `double`, or made of them.
  template <class Values>
    requires(alignof(typename Values::value_type) == alignof(double) &&
             !std::integral<typename Values::value_type>)
  void add_up(Values& values) const {
    if (size() == 1) return;
    constexpr std::size_t parts = sizeof(*values.data()) / sizeof(double);  // NOLINT
    transport_->reduce({reinterpret_cast<double*>(values.data()), parts * values.size()},
                       Reduction::sum);
  }

 private:
  friend struct detail::CommunicatorAccess;
  using Reduction = detail::Transport::Reduction;
  using Message = detail::Transport::Message;

  explicit Communicator(std::shared_ptr<detail::Transport> transport)
      : rank_(transport->rank()), size_(transport->size()), transport_(std::move(transport)) {}

  /// Sends `letters[r]` to each rank `r`, and returns what each sent to this one.
  std::vector<std::vector<double>> deal(std::vector<std::vector<double>> letters) const {
    if (size() == 1) return letters;
    std::vector<Message> sends(size_);
    std::vector<Message> receives(size_);
    for (int r = 0; r < size_; ++r)
      sends[r] = receives[r] = {r, {static_cast<double>(letters[r].size())}};
    transport_->exchange(sends, receives);
    for (int r = 0; r < size_; ++r) {
      receives[r].values.resize(static_cast<std::size_t>(receives[r].values[0]));
      sends[r].values.swap(letters[r]);
    }
    transport_->exchange(sends, receives);
    for (int r = 0; r < size_; ++r) letters[r].swap(receives[r].values);
    return letters;
  }

  int rank_ = 0;
  int size_ = 1;
  std::shared_ptr<detail::Transport> transport_;
};

struct detail::CommunicatorAccess {
  using Letters = std::vector<std::vector<double>>;

  static Communicator over(std::shared_ptr<Transport> transport) {
    return Communicator(std::move(transport));
  }
  /// There must be several ranks.
  static Transport& transport(const Communicator& ranks) { return *ranks.transport_; }
  static Letters deal(const Communicator& ranks, Letters letters) {
    return ranks.deal(std::move(letters));
  }
};

/// The ranks that share a grid, a fluid on it, or a system with that fluid. Anything else is alone.
template <std::destructible Object>
Communicator communicator_of(const Object& object) {
  if constexpr (requires { Communicator(object.communicator()); }) {
    return object.communicator();
  } else if constexpr (requires { object.grid(); }) {
    return communicator_of(object.grid());
  } else if constexpr (requires { object.fluid(); }) {
    return communicator_of(object.fluid());
  } else {
    return {};
  }
}

}  // namespace couplet

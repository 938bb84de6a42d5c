#pragma once

#include <concepts>
#include <type_traits>
#include <utility>
#include <vector>

#include "couplet/grid/share.hpp"

namespace couplet::detail {

/// The exchange between the owners of items and their ghosts on other ranks. It is collective, and
/// does nothing for a process alone.
class Halo {
 public:
  Halo() = default;

  /// `ghosts` are items of `share`. An array has item `k` at `places[k]`, or else at `k`.
  Halo(const Share& share, const std::vector<int>& ghosts, const std::vector<int>& places = {})
      : ranks_(share.communicator()) {
    const auto place = [&](int item) { return places.empty() ? item : places[item]; };
    std::vector<std::vector<double>> wanted(ranks_.size());
    for (const int ghost : ghosts) wanted[share.owner(ghost)].push_back(share.number(ghost));
    const auto list = [&](const std::vector<std::vector<double>>& numbers, Side& side) {
      for (int rank = 0; rank < ranks_.size(); ++rank) {
        if (numbers[rank].empty()) continue;
        side.messages.push_back({rank});
        side.places.emplace_back();
        for (const double number : numbers[rank])
          side.places.back().push_back(place(share.item(static_cast<int>(number))));
      }
    };
    list(wanted, ghosts_);
    list(CommunicatorAccess::deal(ranks_, wanted), owned_);
  }

  /// Gives each ghost its owner's `width` entries. An entry is a real, complex or dual number.
  template <std::copyable Entry>
  void fill(Entry* values, Index width) const {
    if (ranks_.size() > 1) pass(owned_, ghosts_, reals(values), width * parts<Entry>, false);
  }

  /// The transpose: adds each ghost's entries to its owner's.
  template <std::copyable Entry>
  void add_back(Entry* values, Index width) const {
    if (ranks_.size() > 1) pass(ghosts_, owned_, reals(values), width * parts<Entry>, true);
  }

 private:
  struct Side {
    std::vector<Transport::Message> messages;
    std::vector<std::vector<int>> places;
  };

  template <std::copyable Entry>
  using Real =
      std::conditional_t<std::same_as<Entry, float> || std::same_as<Entry, std::complex<float>>,
                         float, double>;
  template <std::copyable Entry>
  static constexpr Index parts = sizeof(Entry) / sizeof(Real<Entry>);  // NOLINT
  template <std::copyable Entry>
  static Real<Entry>* reals(Entry* values) {
    return reinterpret_cast<Real<Entry>*>(values);
  }

  template <std::floating_point T>
  [[gnu::noinline]] void pass(Side& from, Side& to, T* values, Index width, bool add) const {
    for (Side* side : {&from, &to}) {
      for (std::size_t m = 0; m < side->places.size(); ++m)
        side->messages[m].values.resize(width * side->places[m].size());
    }
    for (std::size_t m = 0; m < from.places.size(); ++m) {
      double* next = from.messages[m].values.data();
      for (const int place : from.places[m])
        next = std::copy_n(values + width * place, width, next);
    }
    CommunicatorAccess::transport(ranks_).exchange(from.messages, to.messages);
    for (std::size_t m = 0; m < to.places.size(); ++m) {
      for (const double* next = to.messages[m].values.data(); const int place : to.places[m]) {
        for (T* value = values + width * place; value != values + width * (place + 1); ++value)
          *value = static_cast<T>(add ? *value + *next++ : *next++);
      }
    }
  }

  Communicator ranks_;
  mutable Side owned_;
  mutable Side ghosts_;
};

}  // namespace couplet::detail

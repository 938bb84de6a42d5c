#pragma once

#include <algorithm>
#include <array>
#include <numeric>
#include <span>
#include <vector>

namespace couplet::detail {

/// An undirected graph, as the sorted list of each vertex's neighbours.
class Graph {
 public:
  using Edge = std::array<int, 2>;

  Graph() = default;

  /// Repeated edges count once, and loops not at all.
  Graph(int vertices, std::span<const Edge> edges) : offsets_(vertices + 1, 0) {
    for (const auto [a, b] : edges) {
      ++offsets_[a + 1];
      ++offsets_[b + 1];
    }
    std::partial_sum(offsets_.begin(), offsets_.end(), offsets_.begin());
    std::vector<int> listed(offsets_.back());
    std::vector<int> next(offsets_.begin(), offsets_.end() - 1);
    for (const auto [a, b] : edges) {
      listed[next[a]++] = b;
      listed[next[b]++] = a;
    }
    auto first = listed.begin();
    for (int vertex = 0; vertex < vertices; ++vertex) {
      const auto last = listed.begin() + next[vertex];
      std::sort(first, last);
      neighbours_.insert(neighbours_.end(), first,
                         std::remove(first, std::unique(first, last), vertex));
      offsets_[vertex + 1] = static_cast<int>(neighbours_.size());
      first = last;
    }
    neighbours_.shrink_to_fit();
  }

  int size() const { return static_cast<int>(offsets_.size()) - 1; }

  std::span<const int> operator[](int vertex) const {
    return {neighbours_.data() + offsets_[vertex], neighbours_.data() + offsets_[vertex + 1]};
  }

 private:
  std::vector<int> offsets_{0};
  std::vector<int> neighbours_;
};

/// The place of each item in `order`.
inline std::vector<int> inverse_permutation(std::span<const int> order) {
  std::vector<int> place(order.size());
  for (int i = 0; i < std::ssize(order); ++i) place[order[i]] = i;
  return place;
}

}  // namespace couplet::detail

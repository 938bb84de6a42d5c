#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string_view>
#include <vector>

#include "couplet/core/parameters.hpp"
#include "couplet/core/vector.hpp"
#include "couplet/numerics/detail/least_squares.hpp"

namespace couplet {

struct IqnIlsParams {
  COUPLET_PARAMETERS(IqnIlsParams,
    (double, relaxation, 1.0, rule::inside(0.0, 2.0), "", "relaxation while there is no column"),
    (int, reused_steps, 8, rule::non_negative, "", "number of past steps whose columns are kept"),
    (int, most_columns, 50, rule::between(1, 1000), "", "largest number of columns"),
    (double, filter, 1e-3, rule::inside(0.0, 1.0), "",
     "part of a column that must be new to the later ones for it to stay"))
};

/// The interface quasi-Newton method with an inverse Jacobian from least squares. With the
/// residual's changes as the columns of `V` and the output's as those of `W`, it minimises
/// `|V c + r|` and changes the input by `W c + r`.
///
/// A column that the newer ones nearly span is dropped, which bounds the condition of `V` and lets
/// fresh data replace stale.
class IqnIls {
 public:
  using Params = IqnIlsParams;
  static constexpr std::string_view name = "IqnIls";

  IqnIls() : IqnIls(Params{}) {}
  explicit IqnIls(const Params& params)
      : params_(checked("IqnIls", params)), columns_(params.most_columns) {}

  void learn(const Vector& input_change, const Vector& residual_change) {
    const double size = detail::length(residual_change);
    if (!std::isnormal(size)) return;
    if (columns_[0].residual.size() != input_change.size()) allocate(input_change.size());
    count_ = std::min(count_ + 1, params_.most_columns);
    std::rotate(columns_.begin(), columns_.begin() + count_ - 1, columns_.begin() + count_);
    columns_[0].residual = residual_change / size;
    columns_[0].output = (input_change + residual_change) / size;
    columns_[0].problem = problem_;
    factorise();
  }

  void correct(const Vector& residual, Vector& change) {
    change = (count_ == 0 ? params_.relaxation : 1.0) * residual;
    if (count_ == 0) return;
    fit_.solve(residual.data(), weights_);
    for (int j = 0; j < count_; ++j) detail::add_multiple(change, -weights_[j], columns_[j].output);
  }

  /// The oldest columns come last, so the factors of the others stay valid.
  void next_problem() {
    ++problem_;
    while (count_ > 0 && problem_ - columns_[count_ - 1].problem > params_.reused_steps) --count_;
    fit_.keep_first(count_);
  }

  void reset_caches() { count_ = 0; }

  int column_count() const { return count_; }

 private:
  struct Column {
    Vector residual{};  ///< of unit length
    Vector output{};
    std::int64_t problem = 0;
  };

  void allocate(Index size) {
    for (Column& column : columns_) column = {Vector::Zero(size), Vector::Zero(size), 0};
    fit_ = detail::LeastSquares(params_.most_columns, size);
    weights_.resize(params_.most_columns);
    count_ = 0;
  }

  void factorise() {
    fit_.clear();
    int kept = 0;
    for (int j = 0; j < count_; ++j) {
      if (!fit_.offer(kept, columns_[j].residual.data(), params_.filter)) continue;
      if (kept != j) std::swap(columns_[kept], columns_[j]);
      ++kept;
    }
    count_ = kept;
  }

  Params params_;
  std::vector<Column> columns_;
  int count_ = 0;
  std::int64_t problem_ = 0;
  detail::LeastSquares fit_;
  std::vector<double> weights_;
};

}  // namespace couplet

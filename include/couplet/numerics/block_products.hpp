#pragma once

#include "couplet/core/pack.hpp"
#include "couplet/numerics/scalar.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// The products of small dense blocks on which a sparse factorisation spends its time.
template <int N, LinearScalar Scalar>
struct BlockProducts {
  using Block = Eigen::Matrix<Scalar, N, N>;
  using Item = Eigen::Matrix<Scalar, N, 1>;

  static Block product(const Block& a, const Block& b) { return a.lazyProduct(b); }

  /// A sum of blocks times vectors.
  class Sum {
   public:
    void add(const Block& block, const Item& item) { sum_ += block.lazyProduct(item).eval(); }
    void subtract(const Block& block, const Item& item) { sum_ -= block.lazyProduct(item).eval(); }
    Item value() const { return sum_; }

   private:
    Item sum_ = Item::Zero();
  };
};

#if defined(COUPLET_HAS_XSIMD) && defined(__AVX512F__)

/// One register holds a whole block, a column in each quarter.
template <>
struct BlockProducts<4, float> {
  using Block = Eigen::Matrix4f;
  using Item = Eigen::Vector4f;

  static Block product(const Block& a, const Block& b) {
    const __m512 right = _mm512_loadu_ps(b.data());
    const __m512 sum = repeat(a.data()) * _mm512_permute_ps(right, 0x00) +
                       repeat(a.data() + 4) * _mm512_permute_ps(right, 0x55) +
                       repeat(a.data() + 8) * _mm512_permute_ps(right, 0xAA) +
                       repeat(a.data() + 12) * _mm512_permute_ps(right, 0xFF);
    Block result;
    _mm512_storeu_ps(result.data(), sum);
    return result;
  }

  class Sum {
   public:
    void add(const Block& block, const Item& item) {
      columns_ = _mm512_fmadd_ps(_mm512_loadu_ps(block.data()), spread(item), columns_);
    }
    void subtract(const Block& block, const Item& item) {
      columns_ = _mm512_fnmadd_ps(_mm512_loadu_ps(block.data()), spread(item), columns_);
    }
    Item value() const {
      const __m512 halves = columns_ + _mm512_shuffle_f32x4(columns_, columns_, 0x4E);
      Item result;
      _mm_storeu_ps(result.data(),
                    _mm512_castps512_ps128(halves) + _mm512_extractf32x4_ps(halves, 1));
      return result;
    }

   private:
    __m512 columns_ = _mm512_setzero_ps();
  };

 private:
  static __m512 repeat(const float* four) { return _mm512_broadcast_f32x4(_mm_loadu_ps(four)); }

  /// Entry `k` throughout quarter `k`.
  static __m512 spread(const Item& item) {
    return _mm512_permutevar_ps(repeat(item.data()),
                                _mm512_setr_epi32(0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3));
  }
};

#endif

}  // namespace couplet::detail::inline COUPLET_ABI

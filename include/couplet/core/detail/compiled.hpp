#pragma once

#include "couplet/core/vector.hpp"

// The library is header-only unless COUPLET_COMPILED is defined, as linking to `couplet::compiled`
// does. Then the code that is slowest to compile comes from that library instead:
//
// - A public header only declares such a function. It ends by including the file of `detail/` that
//   defines it, unless COUPLET_COMPILED is defined.
// - A class template defines its costly members outside the class, and declares its usual
//   instantiations `extern` if COUPLET_COMPILED is defined.

/// Starts the definition of a function that `couplet::compiled` provides.
#ifdef COUPLET_COMPILING
#define COUPLET_INLINE [[gnu::used]] inline
#else
#define COUPLET_INLINE inline
#endif

#ifdef COUPLET_COMPILED
namespace couplet::detail {

/// Eigen allocates in a way that depends on the vector instructions, so a program that is compiled
/// for others than the library would corrupt its heap. It fails to link on this name instead.
template <int Alignment>
void use_the_march_of_couplet_compiled();

#ifdef COUPLET_COMPILING
template <>
COUPLET_INLINE void use_the_march_of_couplet_compiled<EIGEN_DEFAULT_ALIGN_BYTES>() {}
#else
[[gnu::used]] inline constexpr auto same_instructions =
    &use_the_march_of_couplet_compiled<EIGEN_DEFAULT_ALIGN_BYTES>;
#endif

}  // namespace couplet::detail
#endif

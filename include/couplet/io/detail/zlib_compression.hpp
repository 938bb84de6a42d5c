#pragma once

#include <new>
#include <string>
#include <string_view>

#include "couplet/core/error.hpp"

#ifdef COUPLET_HAS_ZLIB
#include <zlib.h>
#endif

namespace couplet::detail {

#ifdef COUPLET_HAS_ZLIB

inline void require_zlib() {}

/// `bytes` as one stream of zlib's. Its slower levels gain little on floating-point numbers.
inline std::string zlib_compressed(std::string_view bytes) {
  uLongf size = ::compressBound(bytes.size());
  std::string out(size, '\0');
  // With that much room, it can fail only for lack of memory.
  if (::compress2(reinterpret_cast<Bytef*>(out.data()), &size,
                  reinterpret_cast<const Bytef*>(bytes.data()), bytes.size(),
                  Z_BEST_SPEED) != Z_OK) {
    throw std::bad_alloc();
  }
  out.resize(size);
  return out;
}

#else

[[noreturn]] inline void require_zlib() {
  throw InputError(
      "the encoding \"zlib\" needs zlib, but this program was built without it; use \"binary\", or "
      "install zlib (Debian: zlib1g-dev) and build again with -DCOUPLET_USE_ZLIB=ON");
}

inline std::string zlib_compressed(std::string_view /*bytes*/) { require_zlib(); }

#endif

}  // namespace couplet::detail

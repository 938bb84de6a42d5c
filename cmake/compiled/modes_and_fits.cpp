// Sparse factors, the natural modes of structures, and the fits and judgement of histories.

#include "couplet/analysis/detail/harmonic_fit.hpp"
#include "couplet/analysis/detail/mode_fit.hpp"
#include "couplet/analysis/detail/record_judging.hpp"
#include "couplet/analysis/detail/wave_fit.hpp"
#include "couplet/numerics/detail/sparse_cholesky_members.hpp"
#include "couplet/structure/detail/lowest_modes.hpp"
#include "couplet/structure/detail/ritz_plate.hpp"

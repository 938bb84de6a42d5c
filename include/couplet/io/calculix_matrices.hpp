#pragma once

#include <filesystem>

#include "couplet/structure/sparse_model.hpp"

namespace couplet {

/// The model that CalculiX stores for `*FREQUENCY, SOLVER=MATRIXSTORAGE`, in the deck's units.
/// `job` is the job's name, or any of its files. The matrices come from `JOB.sti`, `JOB.mas` and
/// `JOB.dof`, and the points from the deck `JOB.inp`. If there is no deck, there are no points.
///
/// CalculiX's matrices may be singular, so their diagonals are raised by up to a part in 1e12. The
/// rows of a shell's or a beam's node become their mean and their differences. The files' 14 digits
/// are too few for very thin shells, which `read_modes` detects and this does not.
SparseModelData read_calculix_matrices(const std::filesystem::path& job);

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/io/detail/calculix_model.hpp"
#endif

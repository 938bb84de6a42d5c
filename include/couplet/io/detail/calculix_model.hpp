#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <optional>
#include <string_view>
#include <vector>

#include "couplet/core/detail/compiled.hpp"
#include "couplet/io/calculix_matrices.hpp"
#include "couplet/io/detail/calculix_deck.hpp"
#include "couplet/io/detail/calculix_matrix_reader.hpp"
#include "couplet/io/detail/calculix_rounding.hpp"
#include "couplet/structure/sparse_model.hpp"

// Joins the matrices that CalculiX stores, and the nodes of their deck, into a sparse model.

namespace couplet {
namespace detail {

/// One of the files of a `job`, which is its name or another of them. A name may hold a dot.
inline std::filesystem::path job_file(std::filesystem::path job, std::string_view extension) {
  for (const char* known : {".sti", ".mas", ".dof", ".inp", ".frd"}) {
    if (lower_case(job.extension().string()) == known) return job.replace_extension(extension);
  }
  return job += extension;
}

/// The rows that the `.dof` gives to a node's three displacements.
using NodeRows = std::array<std::vector<int>, 3>;

/// The nodes that CalculiX adds, as for incompatible modes, follow the deck's and are left out.
inline std::map<std::int64_t, NodeRows> rows_of_nodes(const std::vector<StoredRow>& rows,
                                                      const Deck& deck,
                                                      const std::filesystem::path& deck_file) {
  std::map<std::int64_t, NodeRows> found;
  for (int row = 0; row < std::ssize(rows); ++row) {
    const auto [number, direction] = rows[row];
    const auto node = deck.nodes.lower_bound(number);
    if (node == deck.nodes.end() || direction > 3) continue;
    std::vector<int>& listed = found[number][direction - 1];
    listed.push_back(row);
    const bool missing = node->first != number;
    if (missing || (listed.size() > 1 && node->second.material && !node->second.expanded)) {
      throw InputError(text(deck_file.string(), ": row ", row + 1, " of the .dof moves node ",
                            number, missing ? ", which the deck lacks" : " a second time",
                            "; give the deck and the matrices of one job"));
    }
  }
  return found;
}

/// Makes a point of each material node whose motion is known. A displacement that has no row and
/// no support follows others by a constraint that the files do not hold, as in `*TIE`. Returns, for
/// each coordinate, the rows whose mean is its displacement; `data.rows` has the first of them.
inline std::vector<std::vector<int>> add_points(const Deck& deck,
                                                std::map<std::int64_t, NodeRows> rows,
                                                SparseModelData& data) {
  std::vector<double> points;
  std::vector<std::vector<int>> groups;
  for (const auto& [number, node] : deck.nodes) {
    NodeRows& listed = rows[number];
    bool known = node.material;
    for (int axis = 0; axis < 3; ++axis) {
      // A support holds the mean of an expanded node, and leaves rows for its thickness.
      if (node.expanded && node.is_held(axis)) listed[axis].clear();
      known = known && (node.is_held(axis) || !listed[axis].empty());
    }
    if (!known) continue;
    points.insert(points.end(), node.point->begin(), node.point->end());
    for (const std::vector<int>& group : listed) {
      data.rows.push_back(group.empty() ? SparseModelData::held : group.front());
      groups.push_back(group);
    }
  }
  data.points = Eigen::Map<const Vector>(points.data(), std::ssize(points));
  return groups;
}

/// The matrix that gives the stored coordinates from new ones. The first of a group moves all its
/// rows alike, and each other one moves two of them oppositely, so the first is their mean.
inline SparseMatrix from_means(const std::vector<std::vector<int>>& groups, Index size) {
  std::vector<Eigen::Triplet<double>> entries;
  entries.reserve(size);
  for (int row = 0; row < size; ++row) entries.emplace_back(row, row, 1.0);
  for (const std::vector<int>& group : groups) {
    for (std::size_t k = 1; k < group.size(); ++k) {
      entries.emplace_back(group[k], group[0], 1.0);
      entries.emplace_back(group[k - 1], group[k], -1.0);
    }
  }
  SparseMatrix change(size, size);
  change.setFromTriplets(entries.begin(), entries.end());
  return change;
}

/// Both triangles, without the zeros off the diagonal.
inline SparseMatrix mirrored(SparseMatrix upper) {
  upper.prune([](Index i, Index j, double value) { return i == j || (i < j && value != 0.0); });
  return upper.selfadjointView<Eigen::Upper>();
}

struct StoredModel {
  SparseModelData data;
  std::optional<int> modes_asked{};
  /// For each coordinate of the points, the error that the diagonal of its rows' stiffness may
  /// have.
  Vector doubts{};
};

/// Changes to the mean displacements of the deck's nodes, and makes those the points. The entries
/// of the stiffness have the relative error `rounding`.
inline void apply_deck(const Deck& deck, const std::filesystem::path& path,
                       const std::vector<StoredRow>& rows, double rounding, StoredModel& stored) {
  SparseModelData& data = stored.data;
  stored.modes_asked = deck.modes_asked;
  const auto groups = add_points(deck, rows_of_nodes(rows, deck, path), data);
  if (std::ranges::all_of(groups, [](const auto& group) { return group.empty(); })) {
    throw InputError(text(path.string(), ": the matrices move no node of a solid, shell, beam or ",
                          "plane element of this deck; give the deck and the matrices of one job, ",
                          "or take the modes from a .frd"));
  }
  stored.doubts = Vector::Zero(data.points.size());
  for (Index k = 0; k < data.points.size(); ++k) {
    for (const int row : groups[k]) stored.doubts[k] += rounding * data.stiffness.coeff(row, row);
  }
  if (std::ranges::all_of(groups, [](const auto& group) { return group.size() < 2; })) return;
  const SparseMatrix change = from_means(groups, std::ssize(rows));
  const SparseMatrix transposed = change.transpose();
  for (SparseMatrix* matrix : {&data.stiffness, &data.mass}) {
    const SparseMatrix half = *matrix * change;
    *matrix = mirrored(transposed * half);
  }
}

inline std::filesystem::path required_file(const std::filesystem::path& job,
                                           std::string_view extension) {
  std::filesystem::path path = job_file(job, extension);
  if (std::error_code ignored; exists(path, ignored)) return path;
  throw InputError(text(path.string(), ": the file is missing; keep together the .sti, .mas and ",
                        ".dof that *FREQUENCY, SOLVER=MATRIXSTORAGE writes"));
}

/// The stiffness and the mass, as they are stored.
inline SparseModelData read_both_matrices(const std::filesystem::path& job, Index size) {
  SparseModelData data;
  data.stiffness = StoredMatrixReader(required_file(job, ".sti"), size).read();
  data.mass = StoredMatrixReader(required_file(job, ".mas"), size).read();
  if (data.mass.nonZeros() != data.stiffness.nonZeros()) {
    throw InputError(text(job_file(job, ".mas").string(), ": CalculiX lists the same entries of ",
                          "both matrices, but this file has ", data.mass.nonZeros(),
                          " and the .sti ", data.stiffness.nonZeros(),
                          "; give the whole files of one job"));
  }
  for (SparseMatrix* matrix : {&data.stiffness, &data.mass}) *matrix = mirrored(*matrix);
  return data;
}

inline StoredModel read_stored_model(const std::filesystem::path& job) {
  const std::vector<StoredRow> rows = read_stored_rows(required_file(job, ".dof"));
  StoredModel stored{.data = read_both_matrices(job, std::ssize(rows))};
  SparseModelData& data = stored.data;
  const std::filesystem::path deck_file = job_file(job, ".inp");
  std::optional<Deck> deck;
  if (std::error_code ignored; exists(deck_file, ignored)) deck = DeckReader(deck_file).read();

  double rounding = stored_rounding;
  if ((!deck || deck->reduced_integration) && has_hourglass_modes(data.stiffness, data.mass)) {
    // With the mass that they get below, this puts them among the model's highest frequencies.
    scale_diagonal(data.stiffness, 1.0 + 2.0 * stored_rounding);
    rounding += 2.0 * stored_rounding;
  }
  mend_mass(data.mass);
  if (deck) apply_deck(*deck, deck_file, rows, rounding, stored);
  if (!data.stiffness.coeffs().allFinite() || !data.mass.coeffs().allFinite()) {
    throw InputError(text(job_file(job, ".sti").string(), ": its entries, or those of the .mas, ",
                          "add up to more than a number can hold; check their units"));
  }
  return stored;
}

}  // namespace detail

COUPLET_INLINE SparseModelData read_calculix_matrices(const std::filesystem::path& job) {
  return detail::read_stored_model(job).data;
}

}  // namespace couplet

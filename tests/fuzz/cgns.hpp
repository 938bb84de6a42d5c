#pragma once

#include <string>
#include <vector>

#include "fuzz/readers.hpp"
#include "fuzz/target.hpp"

#ifdef COUPLET_HAS_CGNS
#include "couplet/grid/box.hpp"
#include "couplet/io/detail/cgns/assembly.hpp"
#include "couplet/io/detail/cgns/library.hpp"
#include "support/cgns_files.hpp"
#include "support/solid_grids.hpp"
#endif

namespace couplet::test::fuzz {

#ifdef COUPLET_HAS_CGNS

/// The bytes of small files of each kind, in ADF and HDF5.
inline std::vector<std::string> cgns_samples() {
  const ScratchFolder folder;
  const auto path = folder / "mesh";
  std::vector<std::string> files;
  for (const int format : {CG_FILE_ADF, CG_FILE_HDF5}) {
    const bool is_adf = format == CG_FILE_ADF;
    CgnsWriter(path, 3, format)
        .zone("house", house(), is_adf ? Listing::family : Listing::vertex_list);
    files.push_back(folder.read("mesh"));
    CgnsWriter(path, 2, format)
        .zone("box", box_grid({.columns = 2, .rows = 1, .triangles = true}),
              is_adf ? Listing::face_list : Listing::sections_alone);
    CgnsEditor(path)
        .add("/Base/units", "DimensionalUnits_t")
        .words(std::string(32, ' ') + "Inch" + std::string(124, ' '));
    files.push_back(folder.read("mesh"));
    (is_adf ? write_two_plane_blocks : write_two_solid_blocks)({path, is_adf ? 2 : 3, format});
    if (is_adf) {
      const std::string property = "/Base/west/ZoneGridConnectivity/side/property";
      CgnsEditor(path)
          .add("/Base/west/ZoneGridConnectivity/side", "GridConnectivity1to1_t")
          .add("/Base/west/ZoneGridConnectivity/side/PointRange", "IndexRange_t")
          .integers({1, 1, 1, 3})
          .add(property, "GridConnectivityProperty_t")
          .add(property + "/periodic", "Periodic_t")
          .add(property + "/periodic/Translation", "DataArray_t")
          .floats({4, 0});
    }
    files.push_back(folder.read("mesh"));
  }
  return files;
}

template <int Dim>
bool accepts_records_as(const std::string& records) {
  return reads("mesh", [&](const std::filesystem::path& path) {
    require_volumes(detail::cgns::assemble<Dim>(path, records));
  });
}

inline bool accepts_records(const std::string& records) {
  return accepts_records_as<2>(records) || accepts_records_as<3>(records) ||
         accepts_records_as<1>(records);
}

/// Damages a sample file, and reads it through CGNS's library. The first byte chooses the sample,
/// and each three after it give a place and the bits to flip there. Such files are full of offsets,
/// so a byte that was put in or taken out would have the file refused at once.
inline Target cgns_file_target() {
  const std::vector<std::string> files = cgns_samples();
  std::vector<std::string> seeds;
  for (std::size_t k = 0; k < files.size(); ++k) {
    std::string& seed = seeds.emplace_back(1, static_cast<char>(k));
    for (char page = 1; page < 30; page += 4) seed += {page, 'a', '\0'};
  }
  return {"cgns_file", seeds, [files](const std::string& changes) {
            const auto byte = [&](std::size_t k) { return static_cast<unsigned char>(changes[k]); };
            std::string file = files[byte(0) % files.size()];
            for (std::size_t k = 1; k + 2 < changes.size(); k += 3)
              file[(256U * byte(k) + byte(k + 1)) % file.size()] ^= changes[k + 2];
            return accepts_records(detail::cgns::records_of(sample_file(file)));
          }};
}

/// What comes after the library: from its copy of the nodes to the grid.
inline Target cgns_tree_target() {
  namespace cgns = detail::cgns;
  std::vector<std::string> seeds;
  for (const std::string& file : cgns_samples())
    seeds.push_back(cgns::records_of(sample_file(file)));
  return {"cgns_tree", seeds, [](const std::string& records) {
            // The message of such a record is passed on as it is.
            return records.find(cgns::Record::failure) == records.npos && accepts_records(records);
          }};
}

inline std::vector<Target> cgns_targets() { return {cgns_file_target(), cgns_tree_target()}; }

#else

inline std::vector<Target> cgns_targets() { return {}; }

#endif

}  // namespace couplet::test::fuzz

#pragma once

// Everything that calls CGNS's library. It uses the interface to the tree of nodes, `cgio`, and not
// `cgnslib.h`: that one refuses files from a later major version of itself, and declares hundreds
// of global names, `Euler` among them.

#ifdef COUPLET_HAS_CGNS

#include <cgns_io.h>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstdint>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <functional>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>
#include <vector>

#include "couplet/core/mpi.hpp"
#include "couplet/io/detail/cgns/tree.hpp"
#include "couplet/io/detail/child_process.hpp"

namespace couplet::detail::cgns {

/// Whether a node can bear on the grid. Solutions and boundary data do not, and are never read.
inline bool describes_the_grid(std::string_view parent, std::string_view label,
                               std::string_view name) {
  const auto is_in = [](std::string_view word, std::initializer_list<std::string_view> list) {
    return std::ranges::find(list, word) != list.end();
  };
  if (label == "GridCoordinates_t") return name == "GridCoordinates";
  if (label == "DataArray_t") {
    return name == "ElementConnectivity" ||
           is_in(parent, {"GridCoordinates_t", "Periodic_t", "RotatingCoordinates_t"});
  }
  // clang-format off
  return is_in(label, {
      "CGNSLibraryVersion_t", "CGNSBase_t", "Zone_t", "ZoneType_t", "Elements_t", "Rind_t",
      "ZoneBC_t", "BC_t", "Family_t", "FamilyBC_t", "FamilyName_t",
      "IndexRange_t", "IndexArray_t", "GridLocation_t",
      "DataClass_t", "DimensionalUnits_t", "DataConversion_t",
      "ZoneGridConnectivity_t", "GridConnectivity1to1_t", "GridConnectivity_t",
      "GridConnectivityType_t", "GridConnectivityProperty_t", "Periodic_t", "AverageInterface_t",
      "OversetHoles_t", "Axisymmetry_t", "RotatingCoordinates_t", "RigidGridMotion_t"});
  // clang-format on
}

/// Copies the nodes that describe a file's grid into a list of records.
class RecordCopier {
 public:
  using Send = std::function<void(std::string_view)>;
  /// Is told the bytes that the library is about to read, and is told 0 before a node's header.
  using Announce = std::function<void(std::size_t)>;

  RecordCopier(std::string file, Send send, Announce announce)
      : file_(std::move(file)), send_(std::move(send)), announce_(std::move(announce)) {}
  RecordCopier(const RecordCopier&) = delete;
  RecordCopier& operator=(const RecordCopier&) = delete;
  ~RecordCopier() {
    if (handle_ != 0) cgio_close_file(handle_);
  }

  /// The last record says whether it succeeded.
  void copy() {
    try {
      announce_(0);
      check(cgio_open_file(file_.c_str(), CGIO_MODE_READ, CGIO_FILE_NONE, &handle_), "/");
      check(cgio_get_file_type(handle_, &format_), "/");
      make_room_for(file_);
      double root = 0.0;
      check(cgio_get_root_id(handle_, &root), "/");
      copy_children(root, "", "", 1);
      send_(Record::packed(0, "", Record::success, "", 0));
    } catch (const InputError& error) {
      const std::string_view message = error.what();
      send_(text(Record::packed(0, "", Record::failure, "", message.size()), message));
    }
  }

 private:
  /// Of the rotation of a periodic connection. The limit also ends a circle of links.
  static constexpr int deepest = 7;
  /// The buffers for text are far longer than the standard's 32 letters, as damaged text can be.
  using Words = std::array<char, CGIO_MAX_LINK_LENGTH + 1>;

  static void check(int status, const std::string& path) {
    if (status == CGIO_ERR_NONE) return;
    Words reason{};
    cgio_error_message(reason.data());
    throw InputError(
        text(path, ": CGNS's library cannot read it (", printable(reason.data()),
             "); the file is truncated, damaged or not CGNS: export or copy it again"));
  }

  /// Lets the nodes take what a file of that size can hold. Links can repeat an array, and HDF5's
  /// compression can shrink one about a thousand times.
  void make_room_for(const std::string& file) {
    std::error_code error;
    const auto bytes = std::filesystem::file_size(file, error);
    if (error || !files_.insert(file).second) return;
    room_ += bytes * (format_ == CGIO_FILE_HDF5 ? 1100 : 16);
  }

  void take_room(double bytes, const std::string& path) {
    if (bytes < 0.0 || bytes > static_cast<double>(room_)) {
      throw InputError(text(path, ": it announces ", bytes, " bytes, which the file cannot hold; ",
                            "the file is truncated or damaged: export or copy it again"));
    }
    room_ -= static_cast<std::uintmax_t>(bytes);
  }

  /// Refuses a link to a file that is not there, and makes room for one that is.
  void follow_link(double id, const std::string& path) {
    int length = 0;
    check(cgio_is_link(handle_, id, &length), path);
    if (length <= 0) return;
    Words file{};
    Words target{};
    check(cgio_get_link(handle_, id, file.data(), target.data()), path);
    if (file[0] == '\0') return;
    Words found{};
    if (cgio_find_file(file_.c_str(), file.data(), CGIO_FILE_NONE, CGIO_MAX_FILE_LENGTH,
                       found.data()) != CGIO_ERR_NONE) {
      throw InputError(text(path, ": it is a link into ", printable(file.data()),
                            ", which cannot be opened; put that file beside this one"));
    }
    make_room_for(found.data());
  }

  void copy_children(double parent, std::string_view parent_label, const std::string& parent_path,
                     int depth) {
    const std::string place = parent_path.empty() ? "/" : parent_path;
    int count = 0;
    check(cgio_number_children(handle_, parent, &count), place);
    if (count == 0) return;
    take_room(static_cast<double>(count) * sizeof(Record), place);
    announce_(static_cast<std::size_t>(count) * 10'000);
    std::vector<double> ids(count);
    int listed = 0;
    check(cgio_children_ids(handle_, parent, 1, count, &listed, ids.data()), place);
    // In HDF5 the library stops at a damaged node, and reports no error.
    if (listed != count) {
      throw InputError(text(place, ": only ", listed, " of the ", count,
                            " nodes in it can be read; ",
                            "the file is damaged: export or copy it again"));
    }
    for (const double id : ids) {
      announce_(0);
      Words name{};
      check(cgio_get_name(handle_, id, name.data()), place);
      const std::string path = text(parent_path, '/', printable(name.data()));
      // A mesh is whole without the solutions that it links to, whose labels are then unknown.
      if (!std::string_view(name.data()).starts_with("FlowSolution")) {
        copy_node(id, name.data(), parent_label, path, depth);
      }
      cgio_release_id(handle_, id);
    }
  }

  void copy_node(double id, std::string_view name, std::string_view parent_label,
                 const std::string& path, int depth) {
    follow_link(id, path);
    Words label{};
    check(cgio_get_label(handle_, id, label.data()), path);
    if (!describes_the_grid(parent_label, label.data(), name)) return;
    Words type{};
    check(cgio_get_data_type(handle_, id, type.data()), path);
    const std::size_t bytes = array_bytes(id, type.data(), path);
    announce_(bytes);
    // These pages cost nothing until the library fills them.
    const std::unique_ptr<char, void (*)(void*)> array(
        static_cast<char*>(std::calloc(bytes + 1, 1)), std::free);
    if (!array) throw InputError(text(path, ": its array does not fit in memory; export less"));
    if (bytes > 0) check(read_array(id, type.data(), array.get()), path);
    send_(Record::packed(depth, name, label.data(), type.data(), bytes));
    send_({array.get(), bytes});
    if (depth < deepest) copy_children(id, label.data(), path, depth + 1);
  }

  std::size_t array_bytes(double id, std::string_view type, const std::string& path) {
    if (width_of(type) == 0) return 0;
    int rank = 0;
    std::array<cgsize_t, 256> extents{};
    check(cgio_get_dimensions(handle_, id, &rank, extents.data()), path);
    if (rank <= 0) return 0;
    auto bytes = static_cast<double>(width_of(type));
    for (int k = 0; k < std::min(rank, CGIO_MAX_DIMENSIONS); ++k)
      bytes *= static_cast<double>(extents[k]);
    take_room(bytes, path);
    return static_cast<std::size_t>(bytes);
  }

  /// CGNS 3 reads ADF only with a function that CGNS 4.1 removed.
  template <std::same_as<char> Byte>
  int read_array(double id, const char* type, Byte* array) const {
    if constexpr (requires { cgio_read_all_data(0, 0.0, array); }) {
      if (format_ != CGIO_FILE_HDF5) return cgio_read_all_data(handle_, id, array);
    }
    return cgio_read_all_data_type(handle_, id, type, array);
  }

  std::string file_;
  Send send_;
  Announce announce_;
  int handle_ = 0;
  int format_ = CGIO_FILE_NONE;
  std::set<std::string> files_;
  std::uintmax_t room_ = 0;
};

/// Copies the records with the library in this process, which a damaged file can then crash.
inline std::string records_read_here(const std::filesystem::path& path) {
  static std::mutex library;  // Its tables are global.
  const std::scoped_lock lock(library);
  std::string records;
  const auto append = [&](std::string_view bytes) { records += bytes; };
  RecordCopier(path.string(), append, [](std::size_t /*bytes*/) {}).copy();
  return records;
}

/// The records of a file. They end early if the library crashed or hung.
inline std::string records_of(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored) || !std::ifstream(path)) {
    throw InputError(text(path.string(), ": cannot open the file; check its path and permissions, ",
                          "and give CGNS as a regular file, not a pipe"));
  }
  // The networks of some clusters do not survive a fork.
  if (launched_with_others()) return records_read_here(path);
  auto records = ChildProcess::run([&](const ChildProcess& child) {
    const auto send = [&](std::string_view bytes) { child.send(bytes); };
    const auto allow_time = [](std::size_t bytes) {
      ChildProcess::allow_seconds(static_cast<::time_t>(3 + bytes / 1'000'000));
    };
    RecordCopier(path.string(), send, allow_time).copy();
  });
  return records ? std::move(*records) : records_read_here(path);
}

}  // namespace couplet::detail::cgns

#endif

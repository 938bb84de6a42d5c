#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <fstream>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

/// Linux limits the processor time of a container or a batch job by its control group. The files
/// are described in the manual pages cgroups(7) and proc(5).
namespace couplet::detail::control_groups {

inline constexpr int unlimited = std::numeric_limits<int>::max();

/// The parts of a file between line ends. A file that cannot be read has none.
inline std::vector<std::string> lines_of(const std::string& path) {
  std::vector<std::string> lines;
  std::ifstream file(path);
  for (std::string line; std::getline(file, line);) lines.push_back(line);
  return lines;
}

inline std::vector<std::string> parts_of(std::string_view words, char separator) {
  std::vector<std::string> parts(1);
  for (const char letter : words) {
    if (letter == separator) {
      parts.emplace_back();
    } else {
      parts.back() += letter;
    }
  }
  return parts;
}

inline bool lists_cpu(const std::string& controllers) {
  return ("," + controllers + ",").find(",cpu,") != std::string::npos;
}

/// The table of mounts writes a space in a path as `\040`.
inline std::string unescaped(std::string path) {
  for (auto k = path.find('\\'); k != path.npos && k + 4 <= path.size();
       k = path.find('\\', k + 1)) {
    int code = 0;
    std::from_chars(&path[k + 1], &path[k + 4], code, 8);
    path.replace(k, 4, 1, static_cast<char>(code));
  }
  return path;
}

/// The whole cores that the group in `folder` allows. Version 2 has its quota and its period in one
/// file, and version 1 in two. A group without a quota has `max` or -1 in its place.
inline int cores_of_group(const std::string& folder) {
  std::vector<std::int64_t> times;
  for (const char* file : {"/cpu.max", "/cpu.cfs_quota_us", "/cpu.cfs_period_us"}) {
    for (const std::string& line : lines_of(folder + file)) {
      for (const std::string& word : parts_of(line, ' '))
        std::from_chars(word.data(), word.data() + word.size(), times.emplace_back());
    }
  }
  if (times.size() != 2 || times[0] <= 0 || times[1] <= 0) return unlimited;
  return static_cast<int>(std::clamp<std::int64_t>(times[0] / times[1], 1, unlimited));
}

/// The least that `group` and the groups above it allow. A container sees only a part of the
/// hierarchy: that from the group `top` downwards, in `folder`.
inline int cores_along(std::string folder, std::string top, const std::string& group) {
  if (!top.ends_with('/')) top += '/';
  const std::string path = group + '/';
  if (!path.starts_with(top)) return unlimited;
  int cores = cores_of_group(folder);
  for (const std::string& name : parts_of(path.substr(top.size()), '/')) {
    if (name == "..") return unlimited;
    if (name.empty()) continue;
    folder += '/' + name;
    cores = std::min(cores, cores_of_group(folder));
  }
  return cores;
}

/// The whole cores that this process may keep busy, and at least one; or `unlimited`. A share of a
/// core is left out, since a thread that is held back makes all the others wait. The system's files
/// are sought under `root`.
inline int allowed_cores(const std::string& root = "") {
  // A line is "ID PARENT DEVICE TOP FOLDER OPTIONS [TAG...] - TYPE SOURCE CONTROLLERS".
  const std::vector<std::string> mounts = lines_of(root + "/proc/self/mountinfo");
  int cores = unlimited;
  // A line is "ID:CONTROLLERS:GROUP". Version 2 names no controllers.
  for (const std::string& membership : lines_of(root + "/proc/self/cgroup")) {
    const std::vector<std::string> fields = parts_of(membership, ':');
    if (fields.size() < 3) continue;
    const bool version_2 = fields[1].empty();
    if (!version_2 && !lists_cpu(fields[1])) continue;
    const std::string group = membership.substr(fields[0].size() + fields[1].size() + 2);
    for (const std::string& line : mounts) {
      const std::vector<std::string> mount = parts_of(line, ' ');
      if (mount.size() < 10) continue;
      const std::string& type = mount[mount.size() - 3];
      if (version_2 ? type == "cgroup2" : type == "cgroup" && lists_cpu(mount.back())) {
        cores =
            std::min(cores, cores_along(root + unescaped(mount[4]), unescaped(mount[3]), group));
      }
    }
  }
  return cores;
}

}  // namespace couplet::detail::control_groups

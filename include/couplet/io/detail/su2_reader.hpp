#pragma once

#include <algorithm>
#include <array>
#include <string>
#include <utility>

#include "couplet/io/detail/grid_draft.hpp"
#include "couplet/io/detail/line_reader.hpp"

namespace couplet::detail {

/// Reads SU2's native text format. Its sections may come in any order, and others are skipped.
class Su2Reader {
 public:
  Su2Reader(LineReader& reader, int dimension)
      : reader_(&reader), draft_(reader), dimension_(dimension) {}

  /// The first field of the current line, in capitals.
  static std::string keyword(const LineReader& reader) {
    std::string word(reader.field(0));
    for (char& c : word) c = c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c;
    return word;
  }

  template <int Dim>
  Grid<Dim> read() {
    read_sections();
    try {
      return draft_.finish<Dim>(GridDraft::Numbering::order);
    } catch (const InputError&) {
      // SU2 numbers points by their order. Some files mean the index that follows each point.
      if (!own_tags_) throw;
      return draft_.finish<Dim>(GridDraft::Numbering::tags);
    }
  }

 private:
  static constexpr std::array<std::string_view, 4> sections{"NDIME", "NELEM", "NPOIN", "NMARK"};

  void read_sections() {
    std::array<bool, sections.size()> seen{};
    bool after_data = false;
    while (reader_->next_line()) {
      const std::string word = keyword(*reader_);
      if (after_data && reader_->size() > 1 && parse_real(word)) {
        reader_->fail("the section has more lines than its header announces; correct the count");
      }
      const auto section = std::ranges::find(sections, word) - sections.begin();
      after_data = section < std::ssize(sections);
      if (word == "MARKER_TAG") reader_->fail("there are more markers than NMARK= says; raise it");
      if (!after_data) continue;
      if (std::exchange(seen[section], true)) {
        reader_->fail("a second ", word, "= starts another zone; write each zone to its own file");
      }
      if (word == "NDIME") read_dimension();
      if (word == "NELEM") read_elements(ElementId::cells);
      if (word == "NPOIN") read_points();
      if (word == "NMARK") read_markers();
    }
    for (std::size_t k = 0; k < sections.size(); ++k) {
      if (seen[k]) continue;
      reader_->fail("the file ends with no ", sections[k],
                    "= section; it is truncated or incomplete: export it again");
    }
    if (!draft_.has_cells()) reader_->fail("NELEM= lists no cells; export the mesh with its cells");
  }

  void read_dimension() {
    const auto stored = reader_->integer(1, "the number of dimensions");
    if (stored < dimension_ || stored > 3) {
      reader_->fail("a ", dimension_, "D grid was asked for, but NDIME= is ", stored,
                    "; use a mesh of that dimension");
    }
    stored_dimension_ = static_cast<std::size_t>(stored);
  }

  int count(std::string_view what, int limit) const {
    return reader_->checked_count(reader_->integer(1, "a count"), what, limit);
  }

  void read_elements(int marker) {
    for (int left = count("elements", file_limit::cells); left > 0; --left) {
      reader_->require_line("the last element");
      const auto type = reader_->integer(0, "an element's type");
      const auto shape = find_shape(&ShapeInfo::vtk_type, type);
      if (!shape) {
        reader_->fail("element type ", type,
                      dimension_ == 3
                          ? " is not a triangle (5), quadrilateral (9), tetrahedron (10), "
                            "hexahedron (12), prism (13) or pyramid (14); "
                          : " is not a line (3), triangle (5) or quadrilateral (9); ",
                      "export a first-order ", dimension_, "D mesh");
      }
      const auto size = static_cast<std::size_t>(shape_info(*shape).node_count);
      std::array<int, max_element_nodes> nodes{};
      for (std::size_t k = 0; k < size; ++k) {
        nodes[k] = draft_.node_tag(reader_->integer(k + 1, "a node number"));
      }
      draft_.add_element(marker, *shape, std::span(nodes).first(size));
    }
  }

  void read_points() {
    if (stored_dimension_ == 0) reader_->fail("NPOIN= comes before NDIME=; put NDIME= first");
    const int total = count("points", file_limit::nodes);
    bool all_tagged = true;
    for (int node = 0; node < total; ++node) {
      reader_->require_line("the last point");
      std::array<double, 3> point{};
      for (std::size_t d = 0; d < stored_dimension_; ++d)
        point[d] = reader_->real(d, "a coordinate");
      const int tag = reader_->size() > stored_dimension_
                          ? parse_exactly<int>(reader_->field(reader_->size() - 1)).value_or(-1)
                          : -1;
      all_tagged = all_tagged && tag >= 0;
      own_tags_ = all_tagged && (own_tags_ || (tag != node && tag != 0));
      draft_.add_node(tag, point);
    }
  }

  void read_markers() {
    for (int left = count("markers", file_limit::cells); left > 0; --left) {
      require_keyword("MARKER_TAG");
      const int marker = draft_.marker(reader_->checked_name(marker_name()));
      require_keyword("MARKER_ELEMS");
      read_elements(marker);
    }
  }

  /// The fields after the keyword. A comment sign within a word, as in `flap#2`, is a letter.
  std::string_view marker_name() const {
    const std::string_view line = reader_->line();
    const std::string_view last = reader_->field(reader_->size() - 1);
    const std::size_t first = reader_->field(1, "the marker's name").data() - line.data();
    std::size_t end = last.data() + last.size() - line.data();
    if (line.find_first_of("#%!/", end) == end) end = line.find_first_of(" \t,;\"", end);
    return line.substr(first, end - first);
  }

  void require_keyword(std::string_view word) {
    reader_->require_line(word);
    if (keyword(*reader_) != word)
      reader_->fail_expected(word, LineReader::quoted(reader_->line()));
  }

  LineReader* reader_;
  GridDraft draft_;
  int dimension_;
  std::size_t stored_dimension_ = 0;
  bool own_tags_ = false;
};

}  // namespace couplet::detail

#pragma once

#include <memory>
#include <string>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/mesh.hpp"
#include "couplet/grid/grid.hpp"
#include "couplet/motion/spring_network.hpp"

namespace examples {

/// The mover that the command line names, or `NoMesh` for "none". All of them are without memory.
class AnyMover {
 public:
  AnyMover(std::string name, const couplet::Grid<2>& grid, const couplet::SpringParams& springs);
  AnyMover(AnyMover&&) noexcept;
  AnyMover& operator=(AnyMover&&) noexcept;
  ~AnyMover();

  void attach(const couplet::Wall& wall, const couplet::Matrix& shapes);
  void try_move(const couplet::Step& step, const couplet::WallMotion& wall,
                couplet::GridMotion& grid);
  void commit() {}
  void checkpoint(couplet::Archive& archive) const;

 private:
  struct Choice;

  std::string name_;
  couplet::SpringParams springs_;
  std::unique_ptr<Choice> choice_;
};

}  // namespace examples

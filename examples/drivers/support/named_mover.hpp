#pragma once

#include <utility>

#include "couplet/runtime/make_mover.hpp"

namespace examples {

/// A mover that a checkpoint knows by its name on the command line, as the drivers' files do.
class NamedMover {
 public:
  NamedMover(const couplet::Grid<2>& grid, couplet::MoverChoiceParams choice)
      : mover_(couplet::make_mover(grid, choice)), choice_(std::move(choice)) {}

  void attach(const couplet::Wall& wall, const couplet::Matrix& shapes) {
    mover_.attach(wall, shapes);
  }
  void try_move(const couplet::Step& step, const couplet::WallMotion& wall,
                couplet::GridMotion& grid) {
    mover_.try_move(step, wall, grid);
  }
  void commit() { mover_.commit(); }

  void checkpoint(couplet::Archive& archive) const {
    archive.expect("mover", choice_.mover);
    if (choice_.mover == "springs") archive.parameters(choice_.springs);
  }

 private:
  couplet::AnyMover mover_;
  couplet::MoverChoiceParams choice_;
};

}  // namespace examples

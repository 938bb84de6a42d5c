#pragma once

#include <string_view>
#include <variant>

#include "couplet/motion/pseudo_elastic.hpp"
#include "couplet/motion/radial_basis.hpp"
#include "couplet/motion/spring_analogy.hpp"

namespace examples {

/// The mover that the command line names, or `NoMesh` for any other name.
class WingMover {
 public:
  WingMover(std::string_view name, const couplet::Grid<3>& grid) {
    if (name == "springs") mover_.emplace<1>(grid);
    if (name == "elastic") mover_.emplace<2>(grid);
    if (name == "radial-basis") mover_.emplace<3>(grid);
  }

  void attach(const couplet::Wall& wall, const couplet::Matrix& shapes) {
    std::visit([&](auto& mover) { mover.attach(wall, shapes); }, mover_);
  }
  void try_move(const couplet::Step& step, const couplet::WallMotion& wall,
                couplet::GridMotion& grid) {
    std::visit([&](auto& mover) { mover.try_move(step, wall, grid); }, mover_);
  }
  void commit() {}

 private:
  std::variant<couplet::NoMesh, couplet::SpringAnalogy<3>, couplet::PseudoElastic<3>,
               couplet::RadialBasis<3>>
      mover_;
};

}  // namespace examples

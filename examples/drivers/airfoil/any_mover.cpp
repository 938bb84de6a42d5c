#include "airfoil/any_mover.hpp"

#include <utility>
#include <variant>

#include "couplet/motion/pseudo_elastic.hpp"
#include "couplet/motion/radial_basis.hpp"
#include "couplet/motion/rigid.hpp"
#include "couplet/motion/spring_analogy.hpp"
#include "couplet/motion/transfinite.hpp"

namespace examples {

using namespace couplet;

struct AnyMover::Choice {
  std::variant<NoMesh, Rigid<2>, SpringAnalogy<2>, PseudoElastic<2>, Transfinite, RadialBasis<2>>
      mover;
};

AnyMover::AnyMover(std::string name, const Grid<2>& grid, const SpringParams& springs)
    : name_(std::move(name)), springs_(springs), choice_(std::make_unique<Choice>()) {
  auto& mover = choice_->mover;
  if (name_ == "rigid") mover.emplace<Rigid<2>>(grid);
  if (name_ == "springs") mover.emplace<SpringAnalogy<2>>(grid, springs);
  if (name_ == "elastic") mover.emplace<PseudoElastic<2>>(grid);
  if (name_ == "transfinite") mover.emplace<Transfinite>(grid);
  if (name_ == "radial-basis") mover.emplace<RadialBasis<2>>(grid);
}

AnyMover::AnyMover(AnyMover&&) noexcept = default;
AnyMover& AnyMover::operator=(AnyMover&&) noexcept = default;
AnyMover::~AnyMover() = default;

void AnyMover::attach(const Wall& wall, const Matrix& shapes) {
  std::visit([&](auto& mover) { mover.attach(wall, shapes); }, choice_->mover);
}

void AnyMover::try_move(const Step& step, const WallMotion& wall, GridMotion& grid) {
  std::visit([&](auto& mover) { mover.try_move(step, wall, grid); }, choice_->mover);
}

void AnyMover::checkpoint(Archive& archive) const {
  archive.expect("mover", name_);
  if (name_ == "springs") archive.parameters(springs_);
}

}  // namespace examples

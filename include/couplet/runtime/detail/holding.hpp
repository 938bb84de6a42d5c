#pragma once

#include <concepts>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>

#include "couplet/concepts/detail/part_traits.hpp"

namespace couplet::detail {

/// The calls that any part of a system may have. A holder's own interface adds the rest.
struct HeldPart {
  explicit HeldPart(const PartTraits& held) : traits(held) {}
  HeldPart(const HeldPart&) = default;
  HeldPart& operator=(const HeldPart&) = delete;
  virtual ~HeldPart() = default;

  virtual void commit() = 0;
  virtual void checkpoint(Archive& archive) = 0;
  virtual void reset_caches() = 0;
  virtual void report(Record& record) const = 0;

  /// For a call that the holder has, but its part has not.
  [[noreturn]] void refuse(std::string_view call) const {
    throw InputError(text(traits.name.empty() ? "the part" : traits.name,
                          ", as it was chosen at run time, has no ", call,
                          "; choose a part that has, or do without"));
  }

  PartTraits traits;
};

/// A part behind an interface, with the calls of `HeldPart` done.
template <std::derived_from<HeldPart> Interface, std::movable Part>
struct Holding : Interface {
  explicit Holding(Part held) : Interface(traits_of(held)), part(std::move(held)) {}

  void commit() final {
    if constexpr (requires { part.commit(); }) part.commit();
  }
  void checkpoint([[maybe_unused]] Archive& archive) final {
    if constexpr (Checkpointing<Part>) return part.checkpoint(archive);
    this->refuse("checkpoint()");
  }
  void reset_caches() final {
    if constexpr (Caching<Part>) part.reset_caches();
  }
  void report([[maybe_unused]] Record& record) const final {
    if constexpr (Reporting<Part>) part.report(record);
  }

  Part part;
};

/// What the holders of the four kinds of part have in common.
template <std::derived_from<HeldPart> Interface>
class Holder {
 public:
  /// The part that is held, or null if it is not a `Part`.
  template <std::movable Part>
  const Part* held() const {
    const auto* holding = dynamic_cast<const Holding<Interface, Part>*>(self_.get());
    return holding ? &holding->part : nullptr;
  }
  const PartTraits& held_traits() const { return self_->traits; }

  void commit() { self_->commit(); }
  void checkpoint(Archive& archive) { self_->checkpoint(archive); }
  void reset_caches() { self_->reset_caches(); }
  void report(Record& record) const { self_->report(record); }

 protected:
  explicit Holder(std::unique_ptr<Interface> self) : self_(std::move(self)) {}

  /// It is not const, since the concepts do not ask a part's accessors to be.
  Interface& self() const { return *self_; }

 private:
  std::unique_ptr<Interface> self_;
};

[[noreturn]] inline void refuse_choice(std::string_view owner, std::string_view field,
                                       std::string_view given,
                                       std::span<const std::string_view> choices) {
  std::string list;
  for (const std::string_view choice : choices) list += text(list.empty() ? "" : ", ", choice);
  throw InputError(text(owner, ": ", field, " must be one of ", list, ", but is \"", given, '"'));
}

}  // namespace couplet::detail

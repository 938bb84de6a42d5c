#include "support/driver.hpp"

#include <atomic>
#include <cmath>
#include <csignal>
#include <iostream>
#include <new>
#include <utility>

#include "couplet/core/mpi.hpp"
#include "couplet/core/threads.hpp"
#include "couplet/io/output_file.hpp"
#include "support/advice.hpp"

namespace examples {
namespace {

using couplet::text;

constexpr std::string_view another_folder =
    "; choose another folder, or add --overwrite to replace what is there";

// A signal handler can reach only a global.
std::atomic<bool> signalled{false};

void note_signal(int signal) {
  signalled = true;
  std::signal(signal, SIG_DFL);
}

}  // namespace

int Driver::main(int argc, const char* const* argv, const std::function<void()>& body) {
  const auto report = [&](std::string_view message, Status status) {
    ranks_.on_first([&] { std::cerr << program() << ": " << message << '\n'; });
    return status;
  };
  // A limit on the size of files is then an error like a full disk, and no row is left torn.
  std::signal(SIGXFSZ, SIG_IGN);
  // Ctrl-C also ends the reader of a pipe, and the checkpoint must still be written.
  std::signal(SIGPIPE, SIG_IGN);
  try {
    const couplet::Communicator world = couplet::world();
    if (shared_) ranks_ = world;
    if (!shared_ && !world.is_first()) return done;
    ranks_.together([&] {
      run(argc, argv, body);
      if (!std::cout.flush()) throw couplet::OutputError("cannot write the results");
    });
    return done;
  } catch (const couplet::InputError& error) {
    return report(with_own_advice(error.what(), *this), bad_input);
  } catch (const couplet::SolverError& error) {
    return report(with_own_advice(error.what(), *this), failed);
  } catch (const std::bad_alloc&) {
    return report("out of memory; use a smaller case", failed);
  } catch (const std::exception& error) {
    return report(error.what(), failed);
  }
}

void Driver::run(int argc, const char* const* argv, const std::function<void()>& body) {
  params_.threads = ranks_.size() > 1 ? 1 : couplet::thread_count();
  offer(params_, {.group = "Run", .recorded = false});
  if (marches_) offer(marching_, {.group = "Run", .recorded = false});
  if (field_dimension_ > 0) offer_vtu();
  if (const auto help = parse({argv + 1, argv + argc})) {
    if (ranks_.is_first()) std::cout << *help;
    return;
  }
  if (marching_.checkpoint_every && marching_.checkpoint.empty()) {
    throw couplet::InputError("--checkpoint-every needs a file; add --checkpoint FILE");
  }
  if (settle_) settle_();
  couplet::require_writable(vtu_);
  couplet::set_thread_count(params_.threads);
  if (!params_.out.empty()) ranks_.on_first([&] { claim_folder(); });
  body();
  begin_output();
}

void Driver::offer_vtu() {
  using couplet::VtuParams;
  const bool has_prisms = field_dimension_ == 3;
  Offer how{.group = "Run", .prefix = "vtu", .recorded = false};
  if (!has_prisms) how.without.emplace_back("prisms");
  offer(vtu_, how);
  restrict("vtu-encoding", {VtuParams::encodings.begin(), VtuParams::encodings.end()});
  if (has_prisms)
    restrict("vtu-prisms", {VtuParams::prism_forms.begin(), VtuParams::prism_forms.end()});
}

void Driver::claim_folder() {
  folder_ = std::make_unique<OutputFolder>(params_.out);
  const std::optional<std::string> other = folder_->other_case(*this);
  folder_is_this_case_ = !other;
  if (folder_is_this_case_ || params_.overwrite) return;
  // Scripts give one folder to run after run, and each that starts afresh replaces the last.
  if (marching_.resume.empty() && !folder_->program().empty()) return;
  throw couplet::InputError(text("--out ", params_.out, " holds ", *other, another_folder));
}

void Driver::resume_output(double time) const {
  if (params_.out.empty()) return;
  ranks_.on_first([&] {
    continues_ = folder_is_this_case_ && folder_->history_reaches(time);
    if (continues_ || params_.overwrite) return;
    throw couplet::InputError(
        text("--out ", params_.out, " holds a history with no row at t = ", time, " s, where ",
             marching_.resume, " resumes, so it is another run's", another_folder));
  });
}

void Driver::begin_output() const {
  if (params_.out.empty() || std::exchange(has_begun_, true)) return;
  ranks_.on_first([&] { folder_->begin(toml(), continues_); });
}

void Driver::write(std::string_view file, std::string_view contents) const {
  if (const auto path = output(file))
    ranks_.on_first([&] { couplet::replace_file(*path, contents); });
}

void Driver::result(std::string_view name, double value) const {
  if (!ranks_.is_first()) return;
  // A count is printed as 100000, not as the shorter 1e+05.
  const bool whole = std::abs(value) < 1e15 && value == std::trunc(value);
  std::cout << name << " = "
            << (whole ? text(static_cast<std::int64_t>(value)) : couplet::exact_text(value))
            << '\n';
}

void Driver::verdict(std::string_view words) const {
  if (ranks_.is_first()) std::cerr << words << '\n';
}

std::optional<std::filesystem::path> Driver::output(std::string_view file) const {
  if (params_.out.empty()) return std::nullopt;
  begin_output();
  if (folder_) folder_->note(file);
  return std::filesystem::path{params_.out} / file;
}

double rounded(double value) {
  if (!std::isnormal(value)) return value;
  const double unit = std::pow(10.0, std::floor(std::log10(std::abs(value))) - 2.0);
  return unit * std::round(value / unit);
}

std::string csv_row(std::initializer_list<double> values) {
  std::string row;
  for (const double value : values) row += (row.empty() ? "" : ",") + couplet::exact_text(value);
  return row + '\n';
}

InterruptGuard::InterruptGuard() {
  signalled = false;
  previous_interrupt_ = std::signal(SIGINT, note_signal);
  previous_terminate_ = std::signal(SIGTERM, note_signal);
}

InterruptGuard::~InterruptGuard() {
  std::signal(SIGINT, previous_interrupt_);
  std::signal(SIGTERM, previous_terminate_);
}

bool InterruptGuard::interrupted() const { return signalled; }

}  // namespace examples

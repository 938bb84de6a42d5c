#pragma once

#include <filesystem>
#include <functional>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "couplet/core/communicator.hpp"
#include "couplet/io/vtu.hpp"
#include "support/options.hpp"
#include "support/output_folder.hpp"

namespace examples {

struct DriverParams {
  COUPLET_PARAMETERS(DriverParams,
                     (std::string, out, "", couplet::rule::any, "",
                      "folder for the history, the fields and the options used"),
                     (bool, overwrite, false, couplet::rule::any, "",
                      "choice to replace output in --out that would be refused"),
                     (int, threads, 1, couplet::rule::between(1, 1024), "", "number of threads"))
};

struct MarchParams {
  COUPLET_PARAMETERS(MarchParams,
                     (int, frames, 40, couplet::rule::non_negative, "",
                      "number of times that the fields are written to --out after the start"),
                     (std::string, checkpoint, "", couplet::rule::any, "",
                      "file that receives the state at the end, or on Ctrl-C"),
                     (std::optional<int>, checkpoint_every, {}, couplet::rule::at_least(1), "steps",
                      "interval between further checkpoints"),
                     (std::string, resume, "", couplet::rule::any, "",
                      "checkpoint to continue from, with the options of the run that wrote it"))
};

/// What every example program does around its computation: options, results and exit status.
class Driver : public Options {
 public:
  enum Status { done = 0, failed = 1, bad_input = 2 };

  using Options::Options;
  Driver(const Driver&) = delete;
  Driver& operator=(const Driver&) = delete;

  /// Adds the options that `march` obeys.
  void offer_marching(const MarchParams& defaults = {}) {
    marching_ = defaults;
    marches_ = true;
    offer_fields(2);
  }

  /// Adds the options of `vtu()`, for fields over a grid of `dimension`.
  void offer_fields(int dimension) { field_dimension_ = dimension; }

  /// Under `mpirun` every rank then calls the body, and not only the first.
  void offer_ranks() { shared_ = true; }
  const couplet::Communicator& communicator() const { return ranks_; }

  /// `settle` is called once the options are parsed, and may change the defaults of others.
  void after_parsing(std::function<void()> settle) { settle_ = std::move(settle); }

  /// Parses the command line and calls `body`. Returns the exit status, having reported any error.
  int main(int argc, const char* const* argv, const std::function<void()>& body);

  /// Prints `name = value` on standard output, with the digits to read `value` back.
  void result(std::string_view name, double value) const;

  /// Prints the outcome in words on standard error.
  void verdict(std::string_view words) const;

  /// The path of `file` in the folder of `--out`, if there is one.
  ///
  /// The first call replaces the earlier run's output, so make it only once the input is accepted,
  /// and on every rank.
  std::optional<std::filesystem::path> output(std::string_view file) const;

  /// Writes `file` there, if there is one, from the first rank.
  void write(std::string_view file, std::string_view contents) const;

  /// Says that this run resumes at `time`, so that the folder keeps its history and its frames.
  /// Throws an `InputError` if that history does not lead there.
  void resume_output(double time) const;

  /// Says that the run starts again, so that what it has written is replaced.
  void restart_output() const { continues_ = has_begun_ = false; }

  const MarchParams& marching() const { return marching_; }

  /// How the fields are to be stored.
  const couplet::VtuParams& vtu() const { return vtu_; }

 private:
  void run(int argc, const char* const* argv, const std::function<void()>& body);
  void offer_vtu();
  void claim_folder();
  void begin_output() const;

  couplet::Communicator ranks_;
  std::function<void()> settle_;
  bool shared_ = false;
  DriverParams params_;
  MarchParams marching_;
  bool marches_ = false;
  couplet::VtuParams vtu_{.encoding = "binary"};
  int field_dimension_ = 0;  ///< zero if the program writes no fields

  // A program's body has a constant driver, since it cannot change the options. It does write.
  std::unique_ptr<OutputFolder> folder_;  ///< on the first rank
  bool folder_is_this_case_ = true;
  mutable bool continues_ = false;
  mutable bool has_begun_ = false;
};

/// `value` to three digits, for a verdict.
double rounded(double value);

/// A line of CSV, with the digits to read each value back.
std::string csv_row(std::initializer_list<double> values);

/// While one of these lives, a first Ctrl-C or termination request is only noted.
class InterruptGuard {
 public:
  InterruptGuard();
  InterruptGuard(const InterruptGuard&) = delete;
  InterruptGuard& operator=(const InterruptGuard&) = delete;
  ~InterruptGuard();

  bool interrupted() const;

 private:
  using Handler = void (*)(int);
  Handler previous_interrupt_;
  Handler previous_terminate_;
};

}  // namespace examples

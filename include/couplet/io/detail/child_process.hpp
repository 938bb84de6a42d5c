#pragma once

#include <fcntl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

// Runs another library's code where a crash or an endless loop cannot harm the program.

namespace couplet::detail {

/// The child's end of the pipe to its parent.
class ChildProcess {
 public:
  /// Calls `work` in a copy of this process, and returns what it sent before it returned, threw or
  /// died. Returns nothing if the system refuses to make a process.
  static std::optional<std::string> run(const std::function<void(const ChildProcess&)>& work) {
    std::array<int, 2> ends{};
    if (::pipe2(ends.data(), O_CLOEXEC) != 0) return std::nullopt;
    const ::pid_t child = ::fork();
    if (child == 0) {
      ::close(ends[0]);
      live_as_child(ends[1], work);
    }
    ::close(ends[1]);
    const Parent parent{child, ends[0]};
    if (child < 0) return std::nullopt;
    return parent.receive_all();
  }

  void send(std::string_view bytes) const {
    while (!bytes.empty()) {
      const ::ssize_t sent = ::write(pipe_, bytes.data(), bytes.size());
      if (sent < 0 && errno != EINTR) std::_Exit(EXIT_FAILURE);
      if (sent > 0) bytes.remove_prefix(static_cast<std::size_t>(sent));
    }
  }

  /// Ends the child if it computes for longer than this before the next call. Time spent waiting
  /// for a disk does not count.
  static void allow_seconds(::time_t seconds) {
    const ::itimerval limit{.it_interval = {}, .it_value = {.tv_sec = seconds, .tv_usec = 0}};
    ::setitimer(ITIMER_PROF, &limit, nullptr);
  }

 private:
  /// The parent's end. A child that is still sending when it closes is ended by that.
  class Parent {
   public:
    Parent(::pid_t child, int pipe) : child_(child), pipe_(pipe) {}
    Parent(const Parent&) = delete;
    Parent& operator=(const Parent&) = delete;
    ~Parent() {
      ::close(pipe_);
      while (child_ > 0 && ::waitpid(child_, nullptr, 0) < 0 && errno == EINTR) continue;
    }

    std::string receive_all() const {
      std::string bytes;
      std::string chunk(65536, '\0');
      while (true) {
        const ::ssize_t count = ::read(pipe_, chunk.data(), chunk.size());
        if (count > 0) bytes.append(chunk, 0, static_cast<std::size_t>(count));
        if (count == 0 || (count < 0 && errno != EINTR)) return bytes;
      }
    }

   private:
    ::pid_t child_;
    int pipe_;
  };

  explicit ChildProcess(int pipe) : pipe_(pipe) {}

  /// However the child ends, it prints nothing, leaves no core file, and runs none of the
  /// program's handlers or destructors.
  [[noreturn]] static void live_as_child(int pipe,
                                         const std::function<void(const ChildProcess&)>& work) {
    // The program may have closed its standard streams, and the pipe may have taken their place.
    const ChildProcess child(::fcntl(pipe, F_DUPFD, STDERR_FILENO + 1));
    const int nowhere = ::open("/dev/null", O_WRONLY);
    for (const int stream : {STDOUT_FILENO, STDERR_FILENO}) ::dup2(nowhere, stream);
    const ::rlimit none{};
    ::setrlimit(RLIMIT_CORE, &none);
    ::sigset_t signals{};
    sigemptyset(&signals);
    for (const int signal : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL, SIGPROF, SIGINT, SIGTERM}) {
      std::signal(signal, SIG_DFL);
      sigaddset(&signals, signal);
    }
    ::sigprocmask(SIG_UNBLOCK, &signals, nullptr);
    std::atexit([] { std::_Exit(EXIT_FAILURE); });
    try {
      work(child);
    } catch (...) {
      std::_Exit(EXIT_FAILURE);
    }
    std::_Exit(EXIT_SUCCESS);
  }

  int pipe_;
};

}  // namespace couplet::detail

"""What every marching driver does when its disk fills, it is stopped, or its folder is taken."""

import os
import resource
import signal
import subprocess
import time
import unittest
from collections.abc import Iterator
from contextlib import contextmanager

from support.drivers import DriverTest, command


class Mishaps(DriverTest):
    def failure(self, largest_file: int, *arguments: object) -> str:
        def limit() -> None:
            resource.setrlimit(resource.RLIMIT_FSIZE, (largest_file, largest_file))

        done = subprocess.run(command("piston", *arguments), cwd=self.folder, preexec_fn=limit,
                              capture_output=True, text=True, check=False)
        self.assertEqual((done.returncode, done.stdout), (1, ""), done.stderr)
        return done.stderr

    def test_a_history_that_fills_the_disk_ends_with_a_whole_row(self) -> None:
        self.assertIn("cannot write run/history.csv",
                      self.failure(5000, "--out", "run", "--frames", 0))
        history = (self.folder / "run" / "history.csv").read_text()
        self.assertGreater(len(history), 4000)
        self.assertTrue(history.endswith("\n"))
        self.assertEqual(len({row.count(",") for row in history.splitlines()}), 1)

    def test_a_frame_or_a_checkpoint_that_does_not_fit_is_not_left_short(self) -> None:
        self.assertIn("fields_000000.vtu", self.failure(2000, "--out", "run"))
        self.assertIn("cannot write saved", self.failure(2000, "--checkpoint", "saved"))
        self.assertEqual({path.name for path in self.folder.rglob("*")},
                         {"run", "options.toml", "history.csv"})

    def test_no_room_to_replace_a_checkpoint_is_found_at_the_start(self) -> None:
        (self.folder / "saved").write_text("earlier")
        self.assertIn("cannot write saved",
                      self.failure(2000, "--checkpoint", "saved", "--periods", 1e6))
        self.assertEqual([path.read_text() for path in self.folder.iterdir()], ["earlier"])

    def test_results_that_cannot_be_printed_are_a_failure(self) -> None:
        for arguments in ((), ("--help",)):
            with open("/dev/full", "w", encoding="utf-8") as full:
                done = subprocess.run(command("piston", *arguments), stdout=full,
                                      stderr=subprocess.PIPE, text=True, check=False)
            self.assertEqual(done.returncode, 1)
            self.assertIn("cannot write the results", done.stderr)

    def test_a_log_that_nobody_reads_does_not_lose_the_checkpoint(self) -> None:
        reader, writer = os.pipe()
        os.close(reader)
        with open(writer, "w", encoding="utf-8") as pipe:
            subprocess.run(command("piston", "--checkpoint", "saved"), cwd=self.folder,
                           stdout=subprocess.DEVNULL, stderr=pipe, check=True)
        self.call("piston", "--checkpoint", "heard")
        self.assertEqual((self.folder / "saved").read_bytes(), (self.folder / "heard").read_bytes())

    def test_a_stopped_run_resumes_to_the_history_of_an_unbroken_one(self) -> None:
        for stop in (signal.SIGINT, signal.SIGTERM):
            parts = ("piston", "--frames", 0, "--out", stop.name, "--checkpoint", "saved")
            history = self.folder / stop.name / "history.csv"
            with subprocess.Popen(command(*parts, "--periods", 1000), cwd=self.folder,
                                  stderr=subprocess.PIPE, text=True) as process:
                while process.poll() is None and not (history.exists() and history.stat().st_size):
                    time.sleep(0.001)
                process.send_signal(stop)
                self.assertIn("--resume saved", process.communicate()[1])
            self.assertEqual(process.returncode, 1)
            stopped = float(history.read_text().splitlines()[-1].split(",")[0])
            end = ("--periods", stopped / 6e-3 + 1)  # A period is just over 6 ms.
            self.assertEqual(self.results(*parts, *end, "--resume", "saved"),
                             self.results("piston", *end, "--frames", 0, "--out", "whole"))
            self.assertTrue(history.read_text() == (self.folder / "whole/history.csv").read_text())


class OneRunToAFolder(DriverTest):
    PISTON = ("piston", "--frames", 3)
    RUN = (*PISTON, "--out", "run", "--checkpoint", "saved")
    BRIEF = ("--periods", 0.02)

    def everything(self) -> dict[str, tuple[bytes, int] | None]:
        """Each folder, and each file with its contents and its time."""
        return {path.relative_to(self.folder).as_posix():
                (path.read_bytes(), path.stat().st_mtime_ns) if path.is_file() else None
                for path in self.folder.rglob("*")}

    def contents(self, folder: str) -> dict[str, bytes]:
        return {path.name: path.read_bytes() for path in (self.folder / folder).iterdir()}

    def assert_refused(self, words: str, program: str, *arguments: object) -> None:
        before = self.everything()
        self.assertIn(words, self.call(program, *arguments, status=2).stderr)
        self.assertTrue(self.everything() == before, f"{arguments} changed a file")

    @contextmanager
    def long_run(self) -> Iterator[None]:
        """A run of the usual case that has taken some steps. It is killed afterwards."""
        words = command(*self.RUN, "--periods", 1e6)
        history = self.folder / "run" / "history.csv"
        history.unlink(missing_ok=True)
        with subprocess.Popen(words, cwd=self.folder, stderr=subprocess.DEVNULL) as process:
            try:
                while not (history.exists() and history.read_text().count("\n") > 3):
                    self.assertIsNone(process.poll())
                    time.sleep(0.001)
                process.send_signal(signal.SIGSTOP)
                yield
            finally:
                process.kill()

    def test_a_fresh_run_replaces_a_drivers_output_but_not_a_users_own(self) -> None:
        self.call(*self.RUN, *self.BRIEF)
        self.call(*self.RUN, *self.BRIEF, "--mass", 3)
        self.assertIn("mass = 3\n", (self.folder / "run" / "options.toml").read_text())
        self.assert_refused("the output of piston", "elastic_tube", "--out", "run",
                            "--resume", "saved")
        (self.folder / "run" / "notes.csv").write_text("mine")
        self.call("elastic_tube", "--end", 0.02, "--out", "run")
        self.assertEqual(set(self.contents("run")), {"history.csv", "options.toml", "notes.csv"})
        (self.folder / "run" / "options.toml").unlink()
        self.assert_refused("--overwrite", *self.RUN)

    def test_the_same_case_may_be_repeated_and_leaves_nothing_stale(self) -> None:
        self.call(*self.RUN, *self.BRIEF)
        for name, again in (("a", ("--periods", 0.03, "--cfl", 0.5, "--mass", "+1.0e1")),
                            ("b", ("--config", "run/options.toml", "--periods", 0.01))):
            self.call(*self.PISTON, *again, "--out", name)
            self.call(*self.RUN, *again)
            self.assertTrue(self.contents("run") == self.contents(name), again)
        with self.long_run():
            self.assertEqual(set(self.contents("run")),
                             {"history.csv", "options.toml", "fields.pvd", "fields_000000.vtu"})

    def test_a_folder_of_the_release_is_known_without_its_list_of_files(self) -> None:
        self.call(*self.RUN, *self.BRIEF)
        record = self.folder / "run" / "options.toml"
        record.write_text(record.read_text().split("# This run wrote")[0])
        self.assert_refused("--mass was 10 there, and is 3", *self.RUN, "--mass", 3,
                            "--resume", "saved")
        self.call(*self.RUN, "--resume", "saved", "--periods", 0.03)
        record.write_text(record.read_text().split("# This run wrote")[0])
        self.call("elastic_tube", "--end", 0.02, "--out", "run", "--overwrite")
        self.assertEqual(set(self.contents("run")), {"history.csv", "options.toml"})

    def test_a_resume_needs_its_own_history_or_none(self) -> None:
        self.call(*self.RUN, *self.BRIEF)
        self.call(*self.PISTON, "--mass", 3, "--out", "heavy", *self.BRIEF)
        self.call(*self.PISTON, "--periods", 0.01, "--out", "short")
        resume = (*self.PISTON, "--periods", 0.03, "--resume", "saved", "--out")
        self.assert_refused("another case", *resume, "heavy")
        self.assert_refused("no row at t = ", *resume, "short")
        self.call(*resume, "new")
        self.call(*resume, "short", "--overwrite")
        self.assertTrue(self.contents("short") == self.contents("new"))
        self.call(*resume, "run", "--overwrite")
        self.assertIn("fields_000000.vtu", self.contents("run"))

    def test_a_folder_in_use_is_refused_and_a_killed_run_frees_it(self) -> None:
        with self.long_run():
            self.assert_refused("in use", *self.RUN, "--overwrite")
        self.call(*self.RUN, *self.BRIEF)

    def test_a_refused_run_changes_no_file_and_creates_none(self) -> None:
        self.call(*self.RUN, *self.BRIEF)
        for output in (("--out", "run", "--checkpoint", "saved", "--overwrite"),
                       ("--out", "new/run", "--checkpoint", "other/saved")):
            for words, fault in (("no effect", ("--theta", 0.6)),
                                 ("absent", ("--resume", "absent")),
                                 ("mass", ("--resume", "saved", "--mass", 3)),
                                 ("a later end", ("--resume", "saved", "--periods", 0.01))):
                self.assert_refused(words, *self.PISTON, *output, *fault)

    def test_a_repeated_run_keeps_the_old_checkpoint_until_it_has_a_state(self) -> None:
        self.call(*self.RUN, *self.BRIEF)
        old = self.everything()["saved"]
        with self.long_run():
            self.assertTrue(self.everything()["saved"] == old)
        self.assertEqual({path.name for path in self.folder.iterdir()}, {"run", "saved"})

    def test_a_checkpoint_that_cannot_be_written_is_found_before_the_folder_changes(self) -> None:
        self.call(*self.RUN, *self.BRIEF)
        before = self.everything()
        for path in ("run", "saved/inside"):
            done = self.call(*self.PISTON, "--out", "run", "--checkpoint", path, status=1)
            self.assertIn(f"cannot write {path}", done.stderr)
        self.assertTrue(self.everything() == before)


if __name__ == "__main__":
    unittest.main()

"""What every marching driver does when its disk fills or it is stopped, shown on the piston."""

import os
import resource
import signal
import subprocess
import time
import unittest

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

    def test_a_refused_run_leaves_the_record_of_the_one_before(self) -> None:
        self.call("piston", "--out", "run", "--frames", 0)
        record = (self.folder / "run" / "options.toml").read_text()
        self.call("piston", "--out", "run", "--mass", 3, "--resume", "absent", status=2)
        self.assertEqual((self.folder / "run" / "options.toml").read_text(), record)
        self.call("piston", "--out", "run", "--frames", 0, "--mass", 3)
        self.assertIn("mass = 3\n", (self.folder / "run" / "options.toml").read_text())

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


if __name__ == "__main__":
    unittest.main()

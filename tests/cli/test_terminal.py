"""The shell as a person meets it: through a pseudo-terminal, embedded and on a server."""
import fcntl
import os
import pty
import re
import select
import signal
import struct
import termios
import time
import unicodedata
import unittest

from program import BINARY, ENDLESS, IS_SANITIZED, ProgramTest

PROMPT = "vicinity> "


def width(line):
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in line)


class Terminal:
    def __init__(self, folder, *words):
        self.process, self.device = pty.fork()
        if self.process == 0:
            fcntl.ioctl(0, termios.TIOCSWINSZ, struct.pack("4H", 24, 60, 0, 0))
            os.chdir(folder)
            kept = {key: value for key, value in os.environ.items() if key.endswith("SAN_OPTIONS")}
            os.execve(BINARY, [BINARY, *map(str, words)],
                      {"TERM": "xterm", "HOME": str(folder), **kept})

    def type(self, keys, *wanted):
        """Gives what is printed, up to when each of `wanted` has come in turn."""
        os.write(self.device, keys.encode())
        seen = b""
        while not re.search(b"(?s)" + b".*".join(re.escape(w.encode()) for w in wanted), seen):
            assert select.select([self.device], [], [], 60)[0], seen
            seen += os.read(self.device, 65536)
        # Keys that come before the editor has taken the terminal over are not its own.
        while wanted[-1].endswith("> ") and termios.tcgetattr(self.device)[3] & termios.ICANON:
            time.sleep(0.005)
        time.sleep(0.05)
        return seen.decode()

    def run(self, keys):
        return self.type(keys + "\n", "\n", PROMPT)

    def wait(self):
        status, self.process = os.waitpid(self.process, 0)[1], None
        return status

    def close(self):
        if self.process:
            os.kill(self.process, signal.SIGKILL)
            self.wait()
        os.close(self.device)


class EmbeddedTest(ProgramTest):
    def target(self):
        return self.database

    def setUp(self):
        super().setUp()
        self.place = self.target()

    def start(self, *words):
        terminal = Terminal(self.folder, *words)
        self.addCleanup(terminal.close)
        return terminal

    def shell(self):
        terminal = self.start("shell", self.place)
        terminal.type("", PROMPT)
        return terminal

    def test_ctrl_c_cancels_the_statement_and_not_the_shell(self):
        shell = self.shell()
        shell.type(ENDLESS + "SELECT count(*) FROM n;\n", ";", "\n")
        shell.type("\x03", "cancelled", PROMPT)
        shell.type("SELECT 'half\n", "...> ")
        shell.type("a line", "line")
        shell.type("\x03", PROMPT)
        self.assertIn("42", shell.run("SELECT 6 * 7;"))
        shell.type("\x04", "\n")
        self.assertEqual(shell.wait(), 0)

    def test_editing_and_a_history_that_outlasts_the_run(self):
        shell = self.shell()
        shell.type("SELECT 'é'\n", "...> ")
        self.assertIn("é42", shell.run("|| (6 * 8);\x1b[D\x1b[D\x7f7"))
        shell.type(".quit\n", "\n")
        self.assertEqual(shell.wait(), 0)
        self.assertEqual((self.folder / ".vicinity_history").stat().st_mode & 0o777, 0o600)
        self.assertIn("é42", self.shell().run("\x1b[A"))

    def test_tab_completes_words_tables_columns_networks_commands_and_files(self):
        self.write("first script.sql", "SELECT 6 * 7;")
        shell = self.shell()
        shell.run("CREATE TABLE stations (\"open hours\", platforms, place, geom GEOMETRY); "
                  "INSERT INTO stations VALUES ('always', 4242, 'x', 'POINT(1 2)'); "
                  "CREATE NETWORK railway AS SELECT 'LINESTRING(1 2, 1 3)' AS geom;")
        self.assertRegex(shell.run("sele\t plat\t, ope\t, st_ast\t(geom) FRO\t sta\t;"),
                         r"4242 │ always +│ POINT\(1 2\)")
        self.assertIn("1 row", shell.run("FIND 1 NEARE\t s\t TO 'POINT(1 2)' ALO\t \t;"))
        self.assertRegex(shell.type("SELECT pla\t", "platforms", PROMPT), "place .* platforms")
        shell.type("\x03", PROMPT)
        self.assertIn("42", shell.run(".rea\t fir\t"))

    def test_a_table_fits_the_terminal_and_an_error_has_its_caret(self):
        shell = self.shell()
        for sql, parts in [
            ("SELECT replace(hex(zeroblob(50)), '00', '東') AS a, 1234567890.5 AS b;",
             ["東…", "1234567890"]),
            (f"SELECT {', '.join(f'{n} AS c{n}' for n in range(30))};",
             ["c0", "c29", "30 columns"]),
            (ENDLESS + "SELECT i FROM n LIMIT 5000;", ["⋮", " 20 ", " 5000 ", "(40 shown)"]),
        ]:
            printed = shell.run(sql)
            printed = printed[printed.index("┌"):]
            widths = {width(line) for line in printed.splitlines() if line[0] in "┌│├└"}
            self.assertEqual(len(widths), 1, printed)
            self.assertLessEqual(widths.pop(), 60)
            for part in parts:
                self.assertIn(part, printed)
        printed = shell.run("SELECT " + "'東', " * 30 + "nothing_such, 1;")
        line, caret = printed[printed.index("line 1:"):].splitlines()[:2]
        self.assertLessEqual(width(line), 60)
        self.assertEqual(width(line[:line.index("nothing_such")]), caret.index("^"))

    def test_loads_and_index_builds_show_progress_only_on_a_terminal(self):
        rows = 150_000 if IS_SANITIZED else 1_500_000
        self.write("many.csv", "name,lon,lat\n" + "a b c,1.5,2.5\n" * rows)
        loading = self.start("load", self.place, "many.csv")
        loading.type("", "% ", "█", " loading many.csv", "\x1b[K", f"{rows} rows")
        self.assertEqual(loading.wait(), 0)
        shell = self.shell()
        shell.type("FIND 1 NEAREST many TO ST_Point(1, 2);\n", "indexing many", "1 row", PROMPT)
        shell.type("\x04", "\n")
        shell.wait()
        self.assertEqual(self.run_program("load", self.place, "many.csv").stderr, "")


class RemoteTest(EmbeddedTest):
    def target(self):
        return self.serve().url


if __name__ == "__main__":
    unittest.main()

"""A PostgreSQL server with PostGIS, on loopback, for one test."""
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from pathlib import Path

PROGRAMS = Path("/usr/lib/postgresql/15/bin")
IS_INSTALLED = Path("/usr/share/postgresql/15/extension/postgis.control").exists()


def free_port() -> int:
    with socket.socket() as listener:
        listener.bind(("127.0.0.1", 0))
        return int(listener.getsockname()[1])


class Postgis:
    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp())
        self.port = free_port()
        # Other users of the machine can reach loopback too, so it has a password.
        self.password = secrets.token_hex()

    @property
    def url(self) -> str:
        return f"postgresql+psycopg2://tests:{self.password}@127.0.0.1:{self.port}/postgres"

    def start(self) -> None:
        (self.folder / "password").write_text(self.password)
        if os.geteuid() == 0:
            for path in (self.folder, self.folder / "password"):
                shutil.chown(path, "postgres")
        self.control("initdb", "-o", "--no-sync -E UTF8 --locale=C.UTF-8 -U tests "
                     "-A scram-sha-256 --pwfile=password")
        self.control("start", "-l", "log", "-o",
                     f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= "
                     "-c fsync=off -c jit=off -c client_min_messages=error")
        self.run("CREATE EXTENSION postgis")

    def remove(self) -> None:
        if (self.folder / "data/postmaster.pid").exists():
            self.control("stop", "-m", "immediate")
        shutil.rmtree(self.folder)

    def control(self, *words: str) -> None:
        # PostgreSQL will not run as root.
        user = ["runuser", "-u", "postgres", "--"] if os.geteuid() == 0 else []
        subprocess.run([*user, PROGRAMS / "pg_ctl", "-D", self.folder / "data", *words],
                       cwd=self.folder, stdout=subprocess.DEVNULL, check=True)

    def run(self, script: str) -> list[list[str]]:
        """The rows of all its statements. A NULL is the text NULL."""
        done = subprocess.run(
            [PROGRAMS / "psql", "-XqAt", "-F", "\t", "-P", "null=NULL", "-v", "ON_ERROR_STOP=1",
             "-h", "127.0.0.1", "-p", str(self.port), "-U", "tests", "postgres"],
            input=script, stdout=subprocess.PIPE, text=True, check=True,
            env={**os.environ, "PGPASSWORD": self.password})
        return [line.split("\t") for line in done.stdout.splitlines()]

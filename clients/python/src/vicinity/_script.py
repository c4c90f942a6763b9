"""The little that the client must know of SQL's text: whether it writes, and its parameters."""
import bisect
import functools
import re
from typing import Any

from ._errors import Error, ProgrammingError

# The server's rules for tokens. `::` is a cast, and the `@` of `table@view` is no parameter.
_TOKEN = re.compile(r"""
    (?P<comment> --[^\n]* | /\*.*?(?:\*/|\Z) )
  | '[^']*' | "[^"]*" | `[^`]*` | \[[^]]*] | :: | ;
  | (?P<parameter> \?[0-9]* | [:@$][\w$]+ )
  | (?P<word> \w[\w$@]* ) (?P<call> \s*\( )?
""", re.VERBOSE | re.DOTALL)

_READING = {"SELECT", "FIND", "VALUES", "WITH", "SHOW", "DESCRIBE", "EXPLAIN"}
_WRITING = {"INSERT", "UPDATE", "DELETE", "REPLACE", "CREATE", "DROP", "ALTER", "LOAD"}


def only_reads(sql: str) -> bool:
    """Whether the SQL evidently does. In doubt, the answer is no."""
    is_first = True
    for token in _TOKEN.finditer(sql):
        word = (token["word"] or "").upper()
        if (is_first and word and word not in _READING) or (word in _WRITING and not token["call"]):
            return False
        is_first = token[0] == ";" or (is_first and not word)
    return True


def quote_name(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


@functools.lru_cache(maxsize=16)
def _to_qmark(sql: str) -> tuple[str, list[tuple[int, str]]]:
    """The SQL with a plain `?` for each parameter, and the number and spelling of each.

    The `?` is padded with spaces, so that the positions of errors stay as they were.
    """
    parameters: list[tuple[int, str]] = []
    numbers: dict[str, int] = {}
    count = 0

    def replace(token: re.Match[str]) -> str:
        nonlocal count
        text = token["parameter"]
        if text is None:
            return token[0]
        if text.startswith("?"):
            number = int(text[1:] or count + 1)
        else:
            number = numbers.setdefault(text, count + 1)
        count = max(count, number)
        parameters.append((number, text))
        return "?".ljust(len(text))

    return _TOKEN.sub(replace, sql), parameters


class Script:
    """Joins items of SQL, each with its own parameters, into the SQL of one request."""

    def __init__(self) -> None:
        self.values: list[Any] = []
        self._items: list[str] = []
        self._first_lines = [1]

    def __len__(self) -> int:
        return len(self._items)

    @property
    def sql(self) -> str:
        # The first line break ends a trailing comment.
        return "\n;\n".join(self._items)

    @property
    def only_reads(self) -> bool:
        return all(map(only_reads, set(self._items)))

    def add(self, sql: str, given: list[Any] | dict[str, Any]) -> None:
        text, parameters = _to_qmark(sql)
        self.values += self._arrange(parameters, given)
        self._items.append(text)
        self._first_lines.append(self._first_lines[-1] + text.count("\n") + 2)

    def locate(self, error: Error) -> None:
        """Makes the error's position one within the item that failed."""
        if error.line is not None:
            error.index = bisect.bisect_right(self._first_lines, error.line) - 1
            error.line -= self._first_lines[error.index] - 1

    def _arrange(self, parameters: list[tuple[int, str]],
                 given: list[Any] | dict[str, Any]) -> list[Any]:
        if isinstance(given, dict):
            missing = [text for _, text in parameters if text[1:] not in given]
            if not missing:
                return [given[text[1:]] for _, text in parameters]
            error = ProgrammingError(f"no value was given for the parameter {missing[0]}")
        else:
            wanted = max(parameters)[0] if parameters else 0
            if parameters and min(parameters)[0] == 0:
                error = ProgrammingError("parameters are numbered from 1")
            elif len(given) == wanted:
                return [given[number - 1] for number, _ in parameters]
            else:
                error = ProgrammingError(
                    f"{len(given)} parameters were given, and the SQL has {wanted}")
        error.index = len(self._items)
        raise error

"""An argument parser whose errors read like Kingpost's others."""

import argparse
from typing import Any, NoReturn

from kingpost.errors import InputError, unknown


class Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # An abbreviation would stop working as soon as a like-named flag was added.
        super().__init__(allow_abbrev=False, **options)

    def error(self, message: str) -> NoReturn:
        extra = message.removeprefix("unrecognized arguments: ")
        if extra != message and extra.startswith("-"):
            flags = [flag for flag in self._option_string_actions if flag.startswith("--")]
            raise unknown("flag", extra.split()[0].partition("=")[0], flags)
        raise InputError(f"{message[0].upper()}{message[1:]}. See `{self.prog} --help`.")

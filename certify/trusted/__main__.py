"""The bare checker: `python -m certify.trusted CERTIFICATE`.

It replays one certificate in Arb, in this one process, and loads nothing outside this package. The exit
code is 0 if the statement that it prints is proved, 4 if the certificate is rejected, and 2 for a wrong call.
"""

import os
import sys

from . import limits
from .certificate import read_certificate
from .check import check
from .limits import InputError, Rejected

PROVED, WRONG_CALL, REJECTED = 0, 2, 4


def say(text: str) -> None:
    """In plain ASCII, so that a certificate's text cannot drive a terminal."""
    try:
        print(text.encode("unicode_escape").decode(), flush=True)
    except BrokenPipeError:  # the reader has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        say("usage: python -m certify.trusted CERTIFICATE")
        return WRONG_CALL
    try:
        with open(arguments[0], "rb") as file:
            theorem = check(read_certificate(file.read(limits.FILE_BYTES + 1)))
    except (InputError, Rejected, OSError) as error:
        say(f"REJECTED: {error}")
        return REJECTED
    say(f"PROVED: {theorem.statement}")
    say(f"  rests on: {'; '.join(('Arb', *theorem.assumptions))}")
    return PROVED


if __name__ == "__main__":
    sys.set_int_max_str_digits(100_000)  # an exact number may be longer than Python prints by default
    sys.exit(main(sys.argv[1:]))

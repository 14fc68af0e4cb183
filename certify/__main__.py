"""The `certify` command."""

import gc


def main() -> None:
    gc.disable()  # loading makes little garbage, so looking for it is time lost
    from .cli import main as command

    gc.enable()
    command.main()


if __name__ == "__main__":
    main()

"""The `certify` command."""

import gc


def main() -> None:
    gc.disable()  # loading makes no garbage, and looking for some would take a tenth of a small proof's time
    from .cli import main as command

    gc.enable()
    command.main()


if __name__ == "__main__":
    main()

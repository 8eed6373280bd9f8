"""The entry point. It imports nothing until it can answer Ctrl-C without a traceback."""

# As shells report a program that SIGINT ended.
INTERRUPTED = 130


def main(arguments: list[str] | None = None) -> None:
    """Run a command and exit with its code. Without `arguments`, it runs the program's command line."""
    try:
        from braketables.cli.running import run_command, run_program

        if arguments is None:
            run_program()
        else:
            run_command(arguments)
    except KeyboardInterrupt:
        raise SystemExit(INTERRUPTED) from None

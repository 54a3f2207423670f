"""What `recxl report DIR` runs."""

import sys
from pathlib import Path

from results import BadInput

EXIT_BAD_INPUT = 2


def report(folder: Path) -> Path:
    try:
        import page
        import run_page
        import sweep_page
    except ModuleNotFoundError as error:
        raise BadInput(f"{sys.executable} lacks {error.name}; install the packages "
                       "python3-matplotlib and python3-jinja2") from error
    is_sweep = (folder / "sweep.json").exists()
    if not is_sweep and not (folder / "result.json").exists():
        raise BadInput(f"{folder} holds no result.json and no sweep.json")
    try:
        content = sweep_page.build(folder) if is_sweep else run_page.build(folder)
    except (LookupError, TypeError, ValueError, AttributeError, StopIteration) as error:
        raise BadInput(f"the result in {folder} is damaged or from another version: "
                       f"{error!r}") from error
    return page.write(content, folder)


def main() -> int:
    try:
        print(report(Path(sys.argv[1])))
    except (BadInput, OSError) as error:
        print(f"recxl: {error}", file=sys.stderr)
        return EXIT_BAD_INPUT
    return 0


if __name__ == "__main__":
    sys.exit(main())

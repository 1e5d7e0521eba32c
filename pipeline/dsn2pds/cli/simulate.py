"""`dsn2pds simulate`."""

from pathlib import Path
from typing import Annotated

from typer import Option

from dsn2pds.cli.inspect import print_warning
from dsn2pds.cli.options import ConfigName, all_cores


def simulate(
    config: ConfigName,
    out: Annotated[Path, Option(metavar="DIR", help="Where the simulated files go.")],
    records: Annotated[int | None, Option(metavar="N", min=1, help="Cut every tape to at most N records.")] = None,
) -> None:
    """Write simulated raw and ancillary files for a config."""
    from dsn2pds.cli.progress import progress_bar
    from dsn2pds.config.loading import find_config, load_config
    from dsn2pds.simulation.campaign import simulate_campaign
    from dsn2pds.wording import counted, size_text, terminal_line

    loaded = load_config(find_config(config))
    for warning in loaded.warnings:
        print_warning(warning)
    with progress_bar() as progress:
        written = simulate_campaign(loaded, out, records, all_cores(), progress)
    size = size_text(sum(each.nbytes for each in written))
    print(terminal_line(f"Simulated {counted(len(written), 'file')} ({size}) in {out}"))

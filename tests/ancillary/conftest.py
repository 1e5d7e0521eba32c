import pytest

from dsn2pds import InputError
from dsn2pds.ancillary.archiving import archive as archive_files
from dsn2pds.ancillary.checking import check
from dsn2pds.ancillary.finding import find_files
from dsn2pds.config.ancillary import Ancillary
from dsn2pds.survey.raw_files import survey_file
from dsn2pds.validation.pdfa import check_pdf
from support import write_files


@pytest.fixture
def archive(tmp_path):
    """Finds, checks and archives one file. Gives the last product's description and bytes, and the warnings."""

    def archiver(kind, name, data, label=None, **more):
        supplied = {name: data} | dict([label] if label else [])
        write_files(tmp_path, supplied)
        entry = Ancillary(id="item", collection="extras", kind=kind, files=[name], title="T", description="D", **more)
        files = find_files(entry, [survey_file(tmp_path / each) for each in supplied], tmp_path).files
        checked = check(entry, files, check_pdf)
        if checked.faults:
            raise InputError("\n".join(checked.faults))
        products = archive_files(entry, files, tmp_path / "out", tmp_path)
        assert checked.products == {each.id: [made.file.name for made in each.files] for each in products}
        last = products[-1].files[0]
        return last, (tmp_path / "out" / last.file.name).read_bytes(), checked.warnings

    return archiver

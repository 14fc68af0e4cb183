"""`check FOLDER` leaves out nothing that could be a certificate, and nothing else fails it."""

import os
import shutil
from pathlib import Path

import pytest

from certify.base import files

pytestmark = pytest.mark.slow


@pytest.fixture
def folder(cli, root):
    Path("proofs/inner").mkdir(parents=True)
    shutil.copy(root / "tests/corpus/v1/regret-upper.cert.json", "proofs/a.cert.json")
    return Path("proofs")


def test_a_linked_folder_is_checked_once(cli, folder):
    (folder / "inner/loop").symlink_to("..")
    assert len(cli("check", folder, "--json").json["results"]) == 1
    Path("elsewhere").mkdir()
    Path("elsewhere/bad.cert.json").write_text("{}")
    (folder / "link").symlink_to("../elsewhere")
    assert cli("check", folder).code == 4


def test_a_broken_link_is_an_error(cli, folder):
    (folder / "link").symlink_to("gone")
    assert cli("check", folder).code == 2


def test_a_folder_that_cannot_be_listed_is_an_error(cli, folder, monkeypatch):
    def iterdir(path):  # permissions do not stop the superuser
        if path.name == "inner":
            raise PermissionError
        return (path / name for name in os.listdir(path))

    monkeypatch.setattr(Path, "iterdir", iterdir)
    assert cli("check", folder).code == 2


def test_other_files_are_passed_over_with_a_note(cli, folder, caplog):
    (folder / "._a.cert.json").write_bytes(b"\0\5\x16\7")
    (folder / "report.json").write_text('{"title": "t", "claims": []}')
    assert cli("check", folder).code == 0
    assert caplog.text.count("passed over") == 2
    (folder / "cut.json").write_text('{"form')
    assert cli("check", folder).code == 4


def test_a_long_name_in_any_script_can_be_written(tmp_path):
    files.write(path := tmp_path / ("雪" * 83 + ".json"), b"1")
    assert path.read_bytes() == b"1"

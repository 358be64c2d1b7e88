"""Where `check` can write its JUnit report."""

import os
import stat
from pathlib import Path

import pytest

from tests.helpers import BS, cli, config


@pytest.mark.parametrize("exists", [True, False])
def test_junit_is_written_through_a_symbolic_link(write, exists):
    if exists:
        write("old", "kept.xml").chmod(0o640)
    Path("link.xml").symlink_to("kept.xml")
    cli("check", write(config(model=BS)), "--junit", "link.xml")
    assert Path("link.xml").is_symlink()
    assert "<testsuite" in Path("kept.xml").read_text(encoding="utf-8")
    assert not exists or stat.S_IMODE(Path("kept.xml").stat().st_mode) == 0o640


def test_junit_is_written_into_a_pipe(write):
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    cli("check", write(config(model=BS)), "--junit", "pipe")
    received = os.read(reader, 4096)
    os.close(reader)
    assert b"<testsuite" in received

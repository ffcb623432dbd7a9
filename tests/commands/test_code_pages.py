"""What is printed where, as on Windows, the streams use a legacy code page."""

import io
import sys

import pytest

from drycast.cli import main

WORDS = "Maïs, ማሽላ"


@pytest.mark.parametrize(
    ("is_console", "expected"),
    [(False, WORDS.encode("utf-8")), (True, b"Ma\xefs, \\u121b\\u123d\\u120b")],
)
def test_files_get_utf8_and_consoles_what_they_can_show(
    tmp_path, monkeypatch, is_console, expected
):
    class Device(io.BytesIO):
        def isatty(self):
            return is_console

    (tmp_path / "own.yml").write_text(f'crops: {{maize: {{description: "{WORDS}"}}}}', "utf-8")
    monkeypatch.setenv("DRYCAST_CATALOG", str(tmp_path / "own.yml"))
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(Device(), "cp1252", write_through=True))
    assert main(["catalog", "crops/maize"]) == 0
    assert expected in sys.stdout.buffer.getvalue()

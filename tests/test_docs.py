"""The manual runs, and its links and command lines lead somewhere."""

import json
import re
import shlex
from pathlib import Path

import click
import pytest
from matplotlib import pyplot

import lamodel as la
from docs.tools import notebooks, reference, transcript
from lamodel.cli import COMMANDS, main
from lamodel.model.loading import examples

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    """Each fenced block, padded so that its lines keep their numbers."""
    text = page.read_text(encoding="utf-8")
    fenced = re.finditer(rf"^```(?:{language})\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
    return ["\n" * text.count("\n", 0, block.start(1)) + block[1] for block in fenced]


def each(pages):
    return pytest.mark.parametrize("page", pages, ids=lambda page: page.name)


@each([page for page in PAGES if blocks(page, "python")])
def test_the_python_of_a_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        exec(compile(block, page, "exec"), namespace)
    pyplot.close("all")


@each(PAGES)
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", prose) + re.findall(r'src="([^":]+)"', prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@each(PAGES)
def test_command_lines_use_real_options(page):
    text = "\n".join(blocks(page, "sh|bash|console|shell"))
    for line in re.findall(r"(?:^(?:\$ )?|&& )(?:\S*/)?lamodel ([a-z][^\n&|>\\]*)", text, re.MULTILINE):
        name, *words = shlex.split(line, comments=True)
        command = main.get_command(click.Context(main), name)
        known = {"--help", *(flag for p in command.params for flag in (*p.opts, *p.secondary_opts))}
        assert {word.partition("=")[0] for word in words if word.startswith("--")} <= known, line


def test_the_manual_names_every_command_and_shows_every_model():
    commands, gallery = ((ROOT / "docs" / name).read_text("utf-8") for name in ("command.md", "gallery.md"))
    assert [name for name in COMMANDS if f"`lamodel {name}" not in commands] == []
    assert [name for name in examples() if f"/{name}.py" not in gallery] == []


@each(notebooks.PATHS)
def test_a_notebook_has_no_outputs_and_runs(page):
    cells = json.loads(page.read_text("utf-8"))["cells"]
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in cells)
    assert "data:image/png" in notebooks.as_markdown(page)


def test_the_transcript_in_the_readme_is_what_a_run_prints():
    example = transcript.example()
    shown, printed = map(transcript.without_times, (example["printed"], transcript.run(example)))
    assert shown == printed, "Renew it with: python -m docs.tools.transcript"


def test_the_reference_has_every_public_name_once():
    assert sorted(re.findall(r":: lamodel\.(\w+)", "".join(reference.pages().values()))) == sorted(la.__all__)

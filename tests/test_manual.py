"""Every snippet of the manual runs, the output that it quotes is today's, and its generated pages are fresh."""

import re
import runpy
import shlex
import tomllib
from pathlib import Path

import numpy as np
import pytest
import typer
from helpers import EXAMPLES, ROOT, bondfem, run

import bondfem as bf
from bondfem import analytical, fracture
from bondfem.case.examples import example_files
from bondfem.cli.commands import app

DOCS = ROOT / "docs"
BLOCK = re.compile(r'^```(\w+)(?: title="(.*?)")?\n(.*?)^```', re.DOTALL | re.MULTILINE)
NUMBER = re.compile(r"\d+(?:\.\d+)?(?: %)?")
PAGES = {page.stem: page.read_text(encoding="utf-8") for page in (ROOT / "README.md", *sorted(DOCS.glob("*.md")))}


def shell(line):
    """What it prints."""
    program, *arguments = shlex.split(line.replace(" examples/", f" {EXAMPLES.as_posix()}/"), comments=True)
    if program in ("pip", "scripts/test"):  # .ci/run does these
        return ""
    assert program in ("bondfem", "scripts/bondfem")
    if arguments[0] == "app" or "--scheduler" in arguments:
        typer.main.get_command(app).commands[arguments[0]].make_context(arguments[0], arguments[1:])
        return ""
    done = bondfem(*arguments, *["--jobs=1"] * (arguments[0] in ("fit", "sweep")))
    assert done.exit_code == 0, done.output
    return done.stdout


def quotes(line, printed):
    """Whether a printed line begins so, with its numbers within 1 % and its percentages within half a point."""
    words = (r"\s+".join(map(re.escape, part.split(" "))) for part in NUMBER.split(" ".join(line.split())))
    return any(
        all(
            float(ours.rstrip(" %")) == pytest.approx(float(theirs.rstrip(" %")), rel=0.01, abs=0.5 * ("%" in ours))
            for ours, theirs in zip(NUMBER.findall(line), found.groups(), strict=True)
        )
        for found in re.finditer(r"^\s*" + f"({NUMBER.pattern})".join(words), printed, re.MULTILINE)
    )


def follow(page):
    """Returns the names that its Python leaves, and its TOML blocks."""
    names, printed = {"tables": []}, ""
    for language, title, text in BLOCK.findall(PAGES[page]):
        if title:
            Path(title).write_text(text, encoding="utf-8")
        if language == "sh":
            printed = "".join(map(shell, text.splitlines()))
        elif language == "python":
            exec(text, names)
        elif language == "toml":
            names["tables"].append(tomllib.loads(text))
        elif printed and not title:
            assert [line for line in text.splitlines() if line and not quotes(line, printed)] == [], printed
    return names


def check_readme(names):
    result = run(bf.Case(**names["tables"][0]))
    assert (result.crack_growth, result.warnings) == (pytest.approx(30), [])
    assert Path("dcb-araldite_results/report.html").is_file()


def check_tutorial(names):
    pasted, fitted = names["tables"][0]["bond"], tomllib.loads(Path("fitted/bond.toml").read_text())["bond"]
    for key, true in (("strength", [22, 26]), ("toughness", [0.45, 1.6])):
        assert pasted[key] == pytest.approx(fitted[key], rel=0.01) and fitted[key] == pytest.approx(true, rel=0.02)
    Path("pasted.toml").write_text(
        Path("lap.toml").read_text().split("[bond]")[0] + Path("fitted/bond.toml").read_text()
    )
    assert run(bf.load_case("pasted.toml")).peak_load == pytest.approx(10401, rel=0.01)


def check_python(names):
    assert names["result"].curve.load[-1] == pytest.approx(44.4, rel=0.01)
    assert (names["longer"].specimen.crack, names["wider"].specimen.width) == (60, 25)


def check_fem(names):
    assert names["response"].curve.load[-1] == pytest.approx(0, abs=1e-3)
    assert names["result"].peak_load == pytest.approx(names["response"].peak_load) == pytest.approx(166.8, rel=0.01)


def check_warnings(names):
    assert names["result"].warnings[0].startswith("No peak was reached")


def check_development(names):
    """Each file that its diagram names is there."""
    diagram = next(text for language, _, text in BLOCK.findall(PAGES["development"]) if language == "text")
    files = re.findall(r"\w+/[\w/]+(?:\.py)?", diagram)
    assert len(files) > 5 and [file for file in files if not (ROOT / "src/bondfem" / file).exists()] == []


def check_fracture(names):
    solution = names["result"].solution(focused=False)
    assert pytest.approx(names["result"].G) == fracture.vcct(solution, names["tip"]).G


def check_closed_forms(names):
    assert 0 < names["growth"].life < np.inf


def check_sweeps(names):
    narrow, wide = (each["peak_load"] for each in names["swept"].cases)
    assert wide == pytest.approx(2 * narrow, rel=1e-3)
    assert '"A2",14.95,45.3,2.5654,"complete"' in Path("specimens/sweep.csv").read_text()


def check_test_curves(names):
    assert names["fitted"].bond.toughness[0] == pytest.approx(0.45, rel=0.02)
    assert names["longer"].peak_load < 400


def check_app(names):
    epoxy = {"thickness": 0.2, "material": "Our epoxy"}
    case = bf.load_case(
        EXAMPLES / "dcb-araldite.toml", {"materials": names["tables"][0], "adhesive": epoxy, "bond": None}
    )
    assert run(case).case.bond.toughness == pytest.approx((0.6, 2.4))


def check_extending(names):
    """While a cantilever's crack grows, P² δ = 2 b G √(2 b G E I) / 3, whatever its root does."""
    curve, energy = names["result"].curve, 2 * 25 * 0.5
    rigidity = 70000 / (1 - 0.33**2) * 25 * 2**3 / 12
    expected = energy * np.sqrt(energy * rigidity) / 3
    assert curve.load[-1] ** 2 * curve.displacement[-1] == pytest.approx(expected, rel=0.02)


def check_abaqus(_):
    assert np.genfromtxt("model_results/curve.csv", delimiter=",", names=True)["displacement_mm"][-1] == 5


# The snippets of meshes.md run in test_mesh_input.py and test_user_meshes.py.
@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if BLOCK.search(text) and name != "meshes"])
def test_a_pages_snippets_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    globals()[f"check_{page.lower().replace('-', '_')}"](follow(page))


def test_a_quoted_number_must_be_right():
    printed = "  Peak load   104.0 N, 0.1 % off\n"
    assert quotes("Peak load 104.5 N, 0.3 %", printed)
    assert not any(quotes(line, printed) for line in ("Peak load 106 N", "Peak load 104 N, 0.7 %", "Load 104 N"))


@pytest.mark.parametrize(("package", "page"), [(bf, "python"), (fracture, "fracture"), (analytical, "closed-forms")])
def test_every_public_name_exists_and_is_in_its_guide(package, page):
    for name in set(package.__all__) - {"__version__"}:
        assert getattr(package, name).__name__ == ("Annotated" if name == "Length" else name)
        assert f"`{name}" in PAGES[page]


def test_the_generated_pages_are_up_to_date():
    made = runpy.run_path(str(ROOT / "scripts/manual/reference.py"))["PAGES"]
    made["gallery.md"] = runpy.run_path(str(ROOT / "scripts/manual/gallery.py"))["gallery_page"]
    for name, page in made.items():
        assert page() == PAGES[Path(name).stem], f"renew {name}, as docs/development.md says"
    assert {picture.stem for picture in (DOCS / "pictures").iterdir()} == {"app", *example_files()}


def test_the_readme_lists_every_page():
    assert set(re.findall(r"\(docs/([\w-]+)\.md", PAGES["README"])) == set(PAGES) - {"README", "index"}

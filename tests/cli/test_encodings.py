"""`encodings`, and plug-ins as their authors meet them."""

import subprocess
import sys

import pytest

import alldiff_sat as ads
from alldiff_sat.encoder.registry import all_encoders, is_built_in
from support.cli import COMMAND, run, spawn
from support.manual import ROOT, code_blocks, page

SPLIT, CLASH, COUNTER, *_ = code_blocks("plugins.md", "python")
EXCEPT = ROOT / "instances" / "except.xml"


def listed(lines):
    return [line.split()[0] for line in lines if line[:2] == "  " and line[2] != " "]


def test_the_list_names_auto_and_every_module_in_the_encodings_folder():
    modules = (ROOT / "encodings" / "alldiff_encodings").glob("*/[a-z]*.py")
    names = {module.stem for module in modules if not module.stem.startswith("from_")}
    shown = {name.replace("-", "_") for name in listed(run("encodings").lines)}
    assert {name for name in shown if not name.startswith(("pysat_", "pindakaas_"))} == {
        "auto",
        *names,
    }


def test_a_name_gives_the_details():
    text = run("encodings", "commander").stdout
    assert all(part in text for part in ["about 3.5n", "Klieber", "group=3", "dual=false"])


def test_the_markdown_table_has_all_that_the_manual_says_of_each_encoder():
    def rows(lines):
        return [set(line.strip("| ").split(" | ")) for line in lines if line.startswith("| `")]

    printed = rows(run("encodings", "--markdown").lines)
    shown = rows(page("encodings.md").split("<!--")[1].splitlines())
    assert len(shown) > 20
    assert [row for row in shown if not any(row <= other for other in printed)] == []


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--verify", "lader"], "no encoding is called 'lader'"),
        (["--verify", "auto"], "auto chooses among the encoders"),
        (["--verify", "--markdown"], "not both"),
        (["--plugin", "missing.py"], "missing.py: no such plug-in file"),
    ],
)
def test_bad_usage(arguments, message):
    assert message in run("encodings", *arguments).refusal()


@pytest.mark.parametrize(
    ("name", "code"), [("split", SPLIT), ("clash", CLASH), ("counter", COUNTER)], ids=range(3)
)
def test_the_manuals_encoders_pass_the_kit_and_solve(write, name, code):
    plugin = ["--plugin", write("mine.py", code)]
    assert run("encodings", *plugin, "--verify", name) == (0, f"{name}: ok\n", "")
    # k of four guests sit on three seats: the sum over k of C(4, k) · 3!/(3 − k)! is 73.
    assert len(run("solve", EXCEPT, "-e", name, *plugin, "--all", "--json").json["solutions"]) == 73


def test_a_failure_prints_its_counter_example_as_the_manual_shows(write):
    plugin = write("split.py", SPLIT.replace("row[3:]", "row[4:]"))
    (shown,) = code_blocks("plugins.md", "text")
    assert run("encodings", "--plugin", plugin, "--verify", "split") == (1, shown, "")


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        ("def broken(:", "SyntaxError"),
        ("import no_such_module", "ModuleNotFoundError"),
        ("raise SystemExit(1)", "SystemExit"),
        ("x = 1", "it defines no encoder"),
        (SPLIT.replace('"split"', '"ladder"'), "the name 'ladder' is taken"),
        (SPLIT.replace('"split"', '"a+b"'), "cannot name an encoder"),
        (SPLIT.replace("strength=Strength.PAIRWISE", "strength='high'"), "member of Strength"),
        (SPLIT.replace("strength=Strength.PAIRWISE", "clauses=3"), "must be text"),
        (SPLIT.replace("lambda n: (3 * n, n // 2)", "3"), "must be functions"),
        (f"{SPLIT}from alldiff_sat.plugin import register\nregister(ENCODER)\n1 / 0", "Zero"),
    ],
    ids=range(10),
)
def test_a_broken_file_gives_one_warning_and_breaks_nothing_else(write, code, cause):
    files = ["--plugin", write("broken.py", code), "--plugin", write("good.py", COUNTER)]
    outcome = run("encodings", *files)
    (warning,) = outcome.stderr.splitlines()
    assert warning.startswith("alldiff-sat: warning: plug-in ")
    assert "broken.py" in warning
    assert cause in warning
    assert outcome.status == 0
    assert set(listed(outcome.lines)) == {
        "auto",
        "counter",
        *[x.name for x in all_encoders(None) if is_built_in(x)],
    }


@pytest.mark.parametrize(
    ("fault", "cause"),
    [("1 / 0", "ZeroDivisionError"), ("sink.add(rows * 0)", "holds 0"), ("open('')", "No such")],
)
def test_a_plug_in_that_fails_at_work_is_named(write, tmp_path, fault, cause):
    plugin = write("mine.py", COUNTER.replace("    seen =", f"    {fault}\n    seen ="))
    output = tmp_path / "out.cnf"
    message = run("encode", EXCEPT, "--plugin", plugin, "-e", "counter", "-o", output).refusal(4)
    assert "the plug-in counter failed" in message
    assert cause in message
    assert not output.exists()


def test_an_installed_package_needs_no_option(write, tmp_path):
    (tmp_path / "mine-1.dist-info").mkdir()
    write("mine-1.dist-info/METADATA", "Metadata-Version: 2.1\nName: mine\nVersion: 1\n")
    entries = "a = split:ENCODER\nb = counter\nc = gone:ENCODER\n"
    write("mine-1.dist-info/entry_points.txt", f"[alldiff_sat.encoders]\n{entries}")
    write("split.py", SPLIT)
    write("counter.py", COUNTER)

    def with_package(*arguments):
        with spawn(*arguments, cwd=tmp_path) as process:  # `python -m` imports from there
            stdout, stderr = process.communicate()
        assert stderr.count("warning") == stderr.count("gone:ENCODER is left out") == 1, stderr
        assert process.returncode == 0, stderr
        return stdout

    assert {"split", "counter"} < set(listed(with_package("encodings").splitlines()))
    assert "c 73 solutions, complete" in with_package("solve", EXCEPT, "-e", "split", "--all")
    assert "counter" in with_package("compare", EXCEPT, "-e", "split", "-e", "counter", "-o", "out")


def test_the_manuals_linear_encoder_is_verified_used_and_compared(tmp_path):
    (code,) = [x for x in code_blocks("plugins.md", "python") if 'name="rooms"' in x]
    (commands,) = [x for x in code_blocks("plugins.md", "sh") if "rooms.py" in x]
    (tmp_path / "rooms.py").write_text(code, encoding="utf-8")
    verified, compared = (
        subprocess.check_output(
            [sys.executable, "-m", "alldiff_sat", *line.split()[1:]], cwd=tmp_path, text=True
        )
        for line in commands.splitlines()
    )
    assert verified == "rooms: ok\n"
    assert "sums=rooms" in compared
    runs = ads.report(tmp_path / "rooms").runs
    assert [run.status for run in runs] == ["OPTIMUM"] * 2
    assert runs[0].objective == runs[1].objective
    assert runs[0].clauses != runs[1].clauses


def test_solve_flushes_a_file_that_a_plug_in_leaves_open(tmp_path):
    log, plugin = tmp_path / "log.txt", tmp_path / "mine.py"
    plugin.write_text(f"{SPLIT}\nlog = open({str(log)!r}, 'w')\nlog.write('loaded')\n")
    subprocess.run([*COMMAND, "solve", EXCEPT, "--plugin", plugin], check=False)
    assert log.read_text() == "loaded"

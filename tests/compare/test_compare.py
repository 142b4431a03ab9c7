import csv
import io
import json
import pickle
import re
import signal
import time
from html.parser import HTMLParser

import pytest

import tamis
from tamis import generators
from tamis.compare.planning import outcomes, plan
from tamis.compare.record import Record
from tamis.plots.charts import Point, linear_axis, scatter
from tests.cli.helpers import chain, command, pigeons, process, saved

LEVELS = ("gac", "rpic", "maxrpwc", "rmc:3")
CHOSEN = ("-c", ",".join(LEVELS))


@pytest.fixture
def files(tmp_path):
    models = (
        generators.extended_model_b(14, 5, 3, 0.2, constraints=14, satisfiable=seed < 2, seed=seed)
        for seed in (1, 2)
    )
    return [str(saved(model, tmp_path / f"{n}.xml")) for n, model in enumerate(models)]


class Page(HTMLParser):
    """The tags of a page, and the cells of each of its tables."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.attributes, self.tables, self._row = set(), set(), [], None
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}
        if tag == "table":
            self.tables.append([])
        elif tag == "tr":
            self.tables[-1].append([])
        elif tag in ("td", "th"):
            self._row = self.tables[-1][-1]
            self._row.append("")

    def handle_endtag(self, tag):
        self._row = None

    def handle_data(self, text):
        if self._row is not None:
            self._row[-1] += text


def test_figures_are_those_of_enforce(files):
    report = command("compare", *files, *CHOSEN, "--algorithm", "AC-2001", "--format", "json").json
    methods = (*LEVELS, "ac2001")
    assert [(r["file"], r["method"]) for r in report["runs"]] == [
        (f, m) for f in files for m in methods
    ]
    for run in report["runs"]:
        keyword = "algorithm" if run["method"] == "ac2001" else "consistency"
        result = tamis.enforce(tamis.read(run["file"]), **{keyword: run["method"]})
        assert (run["status"], run["wiped_out"]) == (result.status, result.status == "wiped_out")
        for name in ("values_removed", "tuples_removed", "checks"):
            assert run[name] == getattr(result.stats, name)
    totals = {row["method"]: row for row in report["totals"]}
    assert (totals["gac"]["wipe_outs"], totals["rmc:3"]["wipe_outs"]) == (0, 1)
    assert totals["rmc:3"]["values_removed"] == 46 + 70


def test_search_figures_are_those_of_solve(files):
    options = ("--search", "--heuristic", "dom/deg", "--format", "csv")
    rows = list(csv.DictReader(io.StringIO(command("compare", *files, *CHOSEN, *options).out)))
    for row in rows:
        result = tamis.solve(tamis.read(row["file"]), row["method"], heuristic="dom/deg")
        assert (row["status"], int(row["nodes"])) == (result.status, result.stats.nodes)
        assert row["backtrack_free"] == str(int(result.stats.backtracks == 0))
    assert (
        {row["backtrack_free"] for row in rows} == {row["wiped_out"] for row in rows} == {"0", "1"}
    )


@pytest.mark.parametrize("limit", [("--node-limit", 0), ("--timeout", 0.05)])
def test_a_run_that_a_limit_ends_is_no_answer(limit, tmp_path):
    hard = saved(pigeons(20), tmp_path / "hard.xml")
    ran = command("compare", hard, "-c", "gac", "--search", *limit, "--format", "json")
    (run,), (total,) = ran.json.values()
    assert (ran.status, run["status"], run["backtrack_free"]) == (0, "unknown", False)
    assert total["answered"] == 0


def test_a_refusal_or_a_bad_file_stops_no_other_run(files, tmp_path):
    (tmp_path / "bad.xml").write_text("<instance>")
    words = (tmp_path / "bad.xml", files[0], "-c", "gac", "--algorithm", "ac3")
    ran = command("compare", *words, "--html", tmp_path / "page.html")
    assert re.findall(r"^(?:gac|ac3) +([a-z]+)", ran.out, re.MULTILINE) == [
        "unreadable",
        "unreadable",
        "consistent",
        "refused",
    ]
    assert (ran.status, ran.err.count("bad.xml"), "binary networks" in ran.out) == (2, 1, True)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("absent.xml", "absent.xml: cannot be read"),
        ("-c gak", "did you mean"),
        ("--algorithm ac33", "did you mean"),
        ("-c auto", "--search"),
        ("--seed 3", "--search"),
        ("--search --algorithm ac3", "only filters"),
        ("--timeout -1", "--timeout"),
        ("--html absent/page.html", "cannot be written"),
    ],
)
def test_a_mistake_is_found_before_any_run(line, words, files, tmp_path):
    ran = command("compare", files[0], *line.split(), "--record", tmp_path / "runs")
    assert (ran.status, words in ran.err, (tmp_path / "runs").exists()) == (2, True, False)


@pytest.mark.parametrize("mode", [(), ("--search",)])
def test_the_page_says_which_level_removed_which_value(files, mode, tmp_path):
    command("compare", files[0], *CHOSEN, *mode, "--html", tmp_path / "page.html")
    (_, _, *levels), *rows = Page(tmp_path / "page.html").tables[-1]
    assert tuple(levels) == LEVELS
    model = tamis.read(files[0])
    for column, level in enumerate(LEVELS, 2):
        shown = {
            (row[0], value)
            for row in rows
            if row[column]
            for ends in (word.split("..") for word in row[1].split(", "))
            for value in range(int(ends[0]), int(ends[-1]) + 1)
        }
        left = tamis.enforce(model, level).domains
        assert shown == {(x, value) for x in left for value in range(5) if value not in left[x]}


def test_wide_and_gapped_domains_on_the_page(tmp_path):
    model = tamis.Model()
    model.add(model.variable("wide", range(10**9)) < 7)
    model.add(model.variable("gapped", [1, 2, 3, 4, 10, 20, 30]) > 15)
    command("compare", saved(model, tmp_path / "m.xml"), "-c", "gac", "--html", tmp_path / "p.html")
    rows = Page(tmp_path / "p.html").tables[-1][1:]
    assert rows == [["wide", "7..999999999", "✕"], ["gapped", "1, 2, 3, 4, 10", "✕"]]


def test_names_stay_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder, name, value = tmp_path / "=1+1<i>", "<script>x()</script>", "<img src=x>"
    folder.mkdir()
    (folder / "a.csv").write_text(f"{name},b\n{value},1\nplain,2\n")
    (folder / "b.csv").write_text("b,c\n2,2\n")
    ran = command("compare", folder.name, "-c", "gac", "--html", "page.html", "--format", "csv")
    assert ran.out.splitlines()[1].startswith("'=1+1<i>,gac,")
    page = Page(tmp_path / "page.html")
    assert [name, value, "✕"] in page.tables[-1]
    assert not page.tags & {"script", "img", "i", "link"}
    assert not page.attributes & {"src", "href"}


def test_labels_of_equal_points_do_not_overlap():
    axis = linear_axis("t", [0, 1])
    svg = scatter({f"level{n}": Point(0.5, 0) for n in range(12)}, axis, axis, "t")
    assert len(set(re.findall(r'class="label" x="(.*?)" y="(.*?)"', svg))) == 12


class Elsewhere:
    """A mapper that passes jobs and outcomes as another process would, and in reverse."""

    def __init__(self):
        self.methods = []

    def __call__(self, function, jobs):
        for job in reversed(jobs):
            self.methods.append(job.method.name)
            sent_function, sent_job = pickle.loads(pickle.dumps((function, job)))
            yield pickle.loads(pickle.dumps(sent_function(sent_job)))


def rerun(path, jobs):
    """The methods that had to be run, and all the outcomes."""
    mapper = Elsewhere()
    done = {outcome.job: outcome for outcome in outcomes(jobs, Record(str(path)), mapper)}
    assert set(done) == set(jobs)
    return mapper.methods, done


def test_a_record_cut_anywhere_resumes(files, tmp_path):
    path, jobs = tmp_path / "runs.jsonl", plan(files[:1], LEVELS)
    _, first = rerun(path, jobs)
    whole = path.read_bytes()
    assert rerun(path, jobs) == ([], first)
    ends = [match.end() for match in re.finditer(b"\n", whole)]
    for length, lost in [(0, 4), (9, 4), (ends[0], 4), (ends[2] - 1, 3), (ends[3] + 20, 1)]:
        path.write_bytes(whole[:length])
        assert len(rerun(path, jobs)[0]) == lost
        assert rerun(path, jobs)[0] == []


def test_an_outcome_is_recorded_before_the_next_run(files, tmp_path):
    path, jobs = tmp_path / "runs.jsonl", plan(files[:1], LEVELS)
    unfinished = outcomes(jobs, Record(str(path)))
    next(unfinished)
    assert rerun(path, jobs)[0] == ["rmc:3", "maxrpwc", "rpic"]


def test_a_record_serves_only_the_same_content_and_options(files, tmp_path):
    path = tmp_path / "runs.jsonl"
    rerun(path, plan(files[:1], ["gac"]))
    assert rerun(path, plan(files[:1], ["ac", "pwc"]))[0] == ["pwc"]
    for change in ({"limits": {"timeout": 5}}, {"search": {}}, {"reading": {"empty_is_any": True}}):
        assert rerun(path, plan(files[:1], ["gac"], **change))[0] == ["gac"]
    saved(chain(), files[0])
    methods, done = rerun(path, plan(files[:1], ["gac"]))
    assert (methods, [outcome.values for outcome in done.values()]) == (["gac"], [12])


def test_the_command_resumes_with_the_same_report(files, tmp_path):
    words = ("compare", *files, *CHOSEN, "--record", tmp_path / "runs.jsonl")
    assert command(*words) == command(*words, "--html", tmp_path / "page.html")
    assert len((tmp_path / "runs.jsonl").read_text().splitlines()) == 1 + 2 * len(LEVELS)


def test_a_killed_command_goes_on_from_its_last_run(files, tmp_path):
    path, endless = tmp_path / "runs.jsonl", saved(pigeons(20), tmp_path / "hard.xml")
    options = ("-c", "gac", "--search", "--record", path, "--format", "json")
    with process("compare", files[0], endless, files[1], *options) as running:
        while running.poll() is None and not (path.exists() and path.read_text().count("\n") == 2):
            time.sleep(0.01)
        running.kill()
    assert running.returncode == -signal.SIGKILL
    _, kept = map(json.loads, path.read_text().splitlines())
    first, second = command("compare", *files, *options).json["runs"]
    assert first["seconds"] == pytest.approx(kept["outcome"]["seconds"], abs=1e-6)
    assert (first["status"], second["status"]) == ("sat", "unsat")
    assert [json.loads(line)["file"] for line in path.read_text().splitlines()[1:]] == files


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("my notes", "not a record"),
        ('{"format": "tamis-compare", "version": 2}\n', "version is 2"),
        ('{"format": "tamis-compare", "version": 1}\n{"job": {}, "outcome": 3}\n', ":2: the line"),
    ],
)
def test_another_file_is_left_alone(content, words, files, tmp_path):
    (tmp_path / "other").write_text(content)
    ran = command("compare", files[0], "--record", tmp_path / "other")
    assert (ran.status, words in ran.err, (tmp_path / "other").read_text()) == (2, True, content)

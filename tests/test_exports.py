import csv

import cvxpy as cp
import highspy
import numpy as np
import openpyxl
import pytest

import cmdtsp_nb as cm

NAMES = ["=A1", "<b>", "007", "@x;=1"]
TRIANGLE = cm.Instance.from_points([(0, 0)], [(3, 4), (6, 0)], [(3, 0)], 13, 1, names=NAMES)
RESULT = cm.Result(TRIANGLE, "feasible", 16.0, 15.0, [[0, 1, 2, 3, 0]], "paper", "HIGHS", 0.5, "Hi")


def test_the_itinerary_keeps_names_as_text(tmp_path):
    RESULT.save(tmp_path / "plan.csv")
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["stop"] for row in rows] == ["'=A1", "<b>", "007", "'@x;=1", "'=A1"]
    assert [float(row["distance"]) for row in rows] == [0, 5, 10, 13, 16]
    assert [float(row["battery"]) for row in rows] == [13, 8, 3, 0, 10]
    RESULT.save(tmp_path / "plan.xlsx")
    stops = openpyxl.load_workbook(tmp_path / "plan.xlsx").active["B"][1:5]
    assert [(cell.value, cell.data_type) for cell in stops] == [(name, "s") for name in NAMES]


def test_geojson_needs_degrees(tmp_path):
    with pytest.raises(cm.InputError, match="latitude"):
        RESULT.save(tmp_path / "map.geojson")


def test_results_load_again(tmp_path):
    path, changed = tmp_path / "result.json", cm.PaperModel(TRIANGLE)
    changed.objective = cp.Minimize(changed.gamma.sum())
    broken = cm.PaperModel(cm.example(), without=["flow"]).solve()
    for result in (RESULT, cm.solve(cm.example("stranded")), changed.solve(), broken):
        result.save(path)
        loaded = cm.load_result(path, result.instance)
        assert loaded == result
        assert [*map(vars, loaded.violations)] == [*map(vars, result.violations)]
    RESULT.save(path)
    with pytest.raises(cm.InputError, match=r"does not fit this instance\. Rule 4"):
        cm.load_result(path, TRIANGLE.replace(energy=12))


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize(
    ("model", "driven"),
    [(cm.PaperModel, ["beta_0_2_3_2_5", "phi_0_1_2"]), (cm.CompactModel, ["x_2_5", "y_0_5_3"])],
)
def test_highs_alone_reads_a_saved_model(model, driven, suffix, tmp_path):
    model(cm.example("one-way")).save(path := tmp_path / f"model{suffix}")
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    assert highs.getObjectiveValue() == pytest.approx(23)
    assert [values[name] for name in driven] == pytest.approx([1, 1])


def highs_optimum(path):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getObjectiveValue() if solved else None


def glpk_optimum(path):
    glpk = pytest.importorskip("swiglpk")
    problem, options = glpk.glp_create_prob(), glpk.glp_iocp()
    if path.suffix == ".lp":
        assert glpk.glp_read_lp(problem, None, str(path)) == 0
    else:
        assert glpk.glp_read_mps(problem, glpk.GLP_MPS_FILE, None, str(path)) == 0
    glpk.glp_init_iocp(options)
    options.presolve = glpk.GLP_ON
    glpk.glp_intopt(problem, options)
    return glpk.glp_mip_obj_val(problem) if glpk.glp_mip_status(problem) == glpk.GLP_OPT else None


def unchanged(model):
    return 16


def offset(model):
    model.objective = cp.Minimize(model.objective.expr - 100.5)
    return 16 - 100.5


def odd_variables(model):
    free, end = cp.Variable(name="free"), cp.Variable(name="end", integer=True)
    many = cp.Variable(name="2 many", integer=True, nonneg=True)
    low = cp.Variable(name="inf", bounds=[-np.inf, -2])
    part = cp.Variable(name="é" * 300, integer=True, bounds=[0.5, 2.5])
    model.constraints |= {"a": free >= -3.5, "b": end >= -7.5, "c": many <= 9, "d": low >= -4}
    model.constraints |= {"no limit": free <= np.inf, "void": 0 * free <= 1}
    model.objective = cp.Minimize(model.objective.expr + free + end - many + low + cp.abs(part))
    return 16 - 3.5 - 7 - 9 - 4 + 1


def impossible(model):
    model.constraints["never"] = 0 * model.objective.expr <= -1


def bare(model):
    model.constraints.clear()
    model.objective = cp.Minimize(0 * cp.Variable(boolean=True))
    return 0


@pytest.mark.parametrize("suffix", [".lp", ".mps"])
@pytest.mark.parametrize("change", [unchanged, offset, odd_variables, impossible, bare])
@pytest.mark.parametrize("kind", [cm.PaperModel, cm.CompactModel])
def test_highs_and_glpk_find_the_same_optimum_in_a_saved_model(kind, change, suffix, tmp_path):
    wanted = change(model := kind(TRIANGLE))
    model.save(path := tmp_path / f"model{suffix}")
    assert [highs_optimum(path), glpk_optimum(path)] == pytest.approx([wanted, wanted])

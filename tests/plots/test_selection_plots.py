"""Pictures of a search."""

import pytest
from matplotlib.figure import Figure

import linmod as lm

MTCARS = lm.load_dataset("mtcars")


@pytest.fixture
def ax():
    return Figure().subplots()


@pytest.mark.parametrize(("criterion", "best"), [("bic", 3), ("adj_r2", 5)])
def test_criteria_by_size_rings_the_best(ax, criterion, best):
    search = lm.best_subsets("mpg ~ .", MTCARS)
    curve, ring = lm.plots.criteria(search, criterion, ax=ax).lines
    assert curve.get_ydata().tolist() == search.table[criterion].tolist()
    assert ring.get_xydata().tolist() == [[best, search.table.loc[best, criterion]]]


def test_criteria_by_step_keeps_names_as_text(ax):
    fit = lm.stepwise("mpg ~ .", MTCARS.rename(columns={"wt": "$w$"}), "forward")
    lm.plots.criteria(fit, ax=ax)
    assert ax.lines[0].get_ydata().tolist() == fit.steps["aic"].tolist()
    assert [label.get_text() for label in ax.get_xticklabels()][:2] == ["start", r"+ \$w\$"]


def test_subsets_marks_each_term_of_each_model(ax):
    search = lm.best_subsets("mpg ~ .", MTCARS)
    names = [label.get_text() for label in lm.plots.subsets(search, ax=ax).get_yticklabels()]
    marked = {(size, names[int(row)]) for size, row in ax.lines[0].get_xydata()}
    assert marked == {(size, t) for size, terms in search.table["terms"].items() for t in terms}


def test_bad_input(ax):
    for plot in (lm.plots.criteria, lm.plots.subsets):
        with pytest.raises(lm.LinmodError, match="not LeastSquaresFit"):
            plot(lm.ols("mpg ~ wt", MTCARS), ax=ax)
    with pytest.raises(lm.LinmodError, match="criterion must be"):
        lm.plots.criteria(lm.stepwise("mpg ~ .", MTCARS), "cp", ax=ax)

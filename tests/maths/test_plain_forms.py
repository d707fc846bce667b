"""The fast searches of the estimators reach what the plain forms in the book reach."""

from itertools import combinations

import numpy as np
import pytest
from scipy import optimize, special

import linmod as lm
from linmod.maths import logistic_poisson
from linmod.maths.high_breakdown import concentration_step, least_trimmed_squares, trimmed_sum
from linmod.maths.lasso import coordinate_descent, violations
from linmod.maths.m_estimation import objective
from linmod.maths.mixed import mixed_deviance
from linmod.maths.quantile import linear_programme
from linmod.maths.ridge import mse, ridge_coefficients, ridge_estimate, ridge_moments
from linmod.models.base.groups import read_groups
from linmod.models.correlated.mixed_likelihood import deviance, group_sums
from linmod.models.penalized import lasso_solver
from linmod.models.robust.elemental_search import improve, nearest
from tests.models.penalized.shrinkage_cases import simulated, with_ones
from tests.reference import assert_agrees


@pytest.mark.parametrize("shape", [(40, 6), (12, 20)])
@pytest.mark.parametrize("lam", [0.1, 30])
def test_ridge_through_the_svd_is_the_ridge_estimate(shape, lam):
    data = simulated(*shape, seed=1, shared=0)
    X, y = with_ones(data, False), data.y.to_numpy()
    identity = np.eye(X.shape[1])
    U, d, Vt = np.linalg.svd(X, full_matrices=False)
    assert_agrees(ridge_coefficients(U, d, Vt.T, y, lam), ridge_estimate(X, y, lam, identity), 1e-8)
    for L in (identity[1:], np.diff(identity[1:], axis=0)):
        fit = lm.ridge("y ~ .", data, lam=lam, penalty=L.T @ L, standardize=False)
        assert_agrees(fit.coef.to_numpy(), ridge_estimate(X, y, lam, L.T @ L), 1e-8)


@pytest.mark.parametrize("shape", [(40, 6), (12, 20)])
def test_the_risk_of_ridge_sums_its_bias_and_covariance(shape):
    data = simulated(*shape, seed=1, shared=0)
    X = with_ones(data, False)
    beta, identity = np.random.default_rng(2).normal(size=X.shape[1]), np.eye(X.shape[1])
    for L in (identity[1:], np.diff(identity[1:], axis=0)):
        path = lm.ridge_path("y ~ .", data, lams=[0.1, 30], penalty=L.T @ L, standardize=False)
        for lam, fast in path.risk(beta, sigma=2.5).iterrows():
            bias, cov = ridge_moments(X, beta, 2.5, lam, L.T @ L)
            assert_agrees(fast["squared_bias"], bias[1:] @ bias[1:], 1e-7)
            assert_agrees(fast["variance"], np.trace(cov[1:, 1:]), 1e-7)


def test_the_risk_of_standardized_ridge_is_the_chapters_mse():
    data = simulated(40, 6, seed=1, shared=0)
    _, d, Vt = np.linalg.svd(with_ones(data, True)[:, 1:], full_matrices=False)
    beta = np.random.default_rng(2).normal(size=7)
    alpha = Vt @ (beta[1:] * data.drop(columns="y").std().to_numpy())
    risk = lm.ridge_path("y ~ .", data, lams=[0, 0.1, 30]).risk(beta, sigma=2.5)
    assert_agrees(risk["mse"], [mse(d, alpha, 2.5, lam) for lam in risk.index], 1e-8)


@pytest.mark.parametrize("shape", [(40, 6), (12, 20)])
def test_the_lasso_is_where_coordinate_descent_ends(shape):
    data = simulated(*shape, seed=1, shared=0)
    Z, y = with_ones(data, True)[:, 1:], (data.y - data.y.mean()).to_numpy()
    lams = np.abs(Z.T @ y).max() * np.array([0.05, 0.3, 1.1])
    path = lm.lasso_path("y ~ .", data, lams=lams)
    for lam, fast in zip(lams, path.standardized_coef.to_numpy(), strict=True):
        plain = coordinate_descent(Z, y, lam, cycles=400)
        assert violations(Z, y - Z @ plain, plain, lam).max() < 1e-9 * lam
        assert_agrees(fast, plain, 1e-7)


def test_the_path_is_followed_through_drops_with_no_need_of_descent(monkeypatch):
    data = simulated(30, 80, seed=2, shared=1)
    lams = lm.lasso_path("y ~ .", data).lams[:-1]
    with monkeypatch.context() as patch:
        patch.delattr(lasso_solver, "_descend")
        followed = lm.lasso_path("y ~ .", data, lams=lams).coef.to_numpy()
    assert ((followed[:-1] == 0) & (followed[1:] != 0)).any()
    monkeypatch.setattr(lasso_solver, "_follow_path", lambda A, y, w, lams: 0 * np.outer(lams, w))
    assert_agrees(followed, lm.lasso_path("y ~ .", data, lams=lams).coef, 1e-8)


def contaminated(n, p, seed):
    rng = np.random.default_rng(seed)
    X = np.column_stack([np.ones(n), rng.normal(size=(n, p - 1))])
    y = X.sum(axis=1) + rng.normal(size=n) + 8 * (rng.random(n) < 0.3)
    return X, y, {"y": y} | {f"x{j}": X[:, j] for j in range(1, p)}


def test_m_estimate_minimises_the_objective_at_its_own_scale():
    X, y, data = contaminated(40, 3, seed=5)
    fit = lm.m_estimate("y ~ .", data)
    best = optimize.minimize(lambda b: objective(X, y, b, fit.scale, fit.loss), np.zeros(3))
    assert_agrees(fit.coef, best.x, 1e-5)


@pytest.mark.parametrize("q", [0.2, 0.5, 0.9])
def test_quantile_regression_solves_the_linear_programme(q):
    X, y, data = contaminated(41, 3, seed=6)
    assert_agrees(lm.quantile_regression("y ~ .", data, q=q).coef, linear_programme(X, y, q), 1e-7)


@pytest.mark.parametrize(("n", "p", "seed"), [(20, 2, 0), (21, 2, 1), (12, 3, 2)])
def test_lts_is_where_the_plain_search_ends(n, p, seed):
    X, y, data = contaminated(n, p, seed)
    fit = lm.lts("y ~ .", data)
    b = least_trimmed_squares(X, y, fit.h, combinations(range(n), p))
    assert_agrees(fit.coef, b)
    assert_agrees(fit.objective, trimmed_sum(y - X @ b, fit.h))


def test_a_batch_of_steps_is_so_many_concentration_steps():
    X, y, _ = contaminated(60, 3, seed=3)
    starts, h = np.random.default_rng(4).normal(size=(10, 3)), 32

    def criterion(e):
        smallest, weights = nearest(e**2, h)
        return smallest.sum(axis=1), weights

    plain = [concentration_step(X, y, b, h) for b in starts]
    plain.sort(key=lambda b: trimmed_sum(y - X @ b, h))
    assert_agrees(improve(X, y, starts, criterion, steps=1), plain, 1e-8)


@pytest.fixture(scope="module")
def sleep():
    """Unbalanced and shuffled, with a group of one row."""
    data = lm.load_dataset("sleepstudy").iloc[9:].sample(frac=1, random_state=0)
    data = data[(data.index % 7 != 0)]
    X = np.column_stack([np.ones(len(data)), data.days])
    return data, X, data.reaction.to_numpy(), data.subject.to_numpy(str)


@pytest.mark.parametrize("reml", [True, False])
def test_the_fast_deviance_is_the_plain_one_less_a_constant(sleep, reml):
    data, X, y, groups = sleep
    sums = group_sums(read_groups(data.subject), X, np.column_stack([X, y]))

    def plain(L):
        return mixed_deviance(X, y, X, groups, L @ L.T, reml)

    L = np.array([[0.8, 0], [0.1, 0.3]])
    factors = [L, 0 * L, 5 * L, L * [1, 0]]
    gaps = [plain(factor) - deviance(sums, factor, reml)[0] for factor in factors]
    assert np.ptp(gaps) < 1e-8
    gradient = optimize.approx_fprime(L.ravel(), lambda entries: plain(entries.reshape(2, 2)), 1e-7)
    assert_agrees((2 * deviance(sums, L, reml)[1] @ L).ravel(), gradient, 1e-4)


@pytest.mark.parametrize("reml", [True, False])
def test_mixed_minimises_the_plain_deviance(sleep, reml):
    data, X, y, groups = sleep
    fit = lm.mixed("reaction ~ days", data, groups="subject", random="1 + days", reml=reml)
    psi = fit.random_cov.to_numpy() / fit.sigma**2
    assert_agrees(mixed_deviance(X, y, X, groups, psi, reml), -2 * fit.loglik)
    for change in 1e-3 * np.array([[[1, 0], [0, 0]], [[0, 1], [1, 0]], [[0, 0], [0, 1]]]):
        for nearby in (psi + change, psi - change):
            assert mixed_deviance(X, y, X, groups, nearby, reml) > -2 * fit.loglik


def binary():
    data = lm.load_dataset("birthwt")
    fit = lm.glm("low ~ age + lwt + smoke", data, family="binomial")
    return fit, logistic_poisson.logistic, data.low.to_numpy(), 1, 0


def grouped():
    data = lm.load_dataset("menarche")
    fit = lm.glm("cbind(menarche, total - menarche) ~ age", data, family="binomial")
    return fit, logistic_poisson.logistic, data.menarche.to_numpy(), data.total.to_numpy(), 0


def rates():
    data = lm.load_dataset("insurance")
    fit = lm.glm("claims ~ group + age + offset(log(holders))", data, family="poisson")
    offset = np.log(data.holders.to_numpy())
    return fit, logistic_poisson.poisson, data.claims.to_numpy(), 1, offset


@pytest.mark.parametrize("case", [binary, grouped, rates])
def test_glm_is_where_newtons_method_ends(case):
    fit, model, y, m, offset = case()
    X, b = fit.X.to_numpy(), np.zeros(fit.rank)
    for _ in range(15):
        eta = X @ b + offset
        kappa, mu, variance = model(eta)
        b = b + logistic_poisson.newton_step(X, y, mu, variance, m)
    assert_agrees(fit.coef, b, 1e-8)
    assert_agrees(fit.cov, logistic_poisson.covariance(X, variance, m), 1e-7)
    zero = logistic_poisson.log_likelihood(y, 0 * eta, model(0 * eta)[0], m)
    nudged = [X @ step for step in 1e-7 * np.eye(len(b))]
    slopes = [(logistic_poisson.log_likelihood(y, e, model(e)[0], m) - zero) / 1e-7 for e in nudged]
    assert_agrees(logistic_poisson.score(X, y, model(0 * eta)[1], m), slopes, 1e-3)
    constant = -special.gammaln(y + 1) if case is rates else np.log(special.comb(m, y))
    assert_agrees(fit.loglik, logistic_poisson.log_likelihood(y, eta, kappa, m) + constant.sum())

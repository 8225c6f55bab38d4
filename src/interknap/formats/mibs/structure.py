"""Find knapsack interdiction in a bilevel model, or say why it is something else.

In the interdiction form, the model is the follower's knapsack and the aux file has the costs and
the budget. In the two-level form, the model has both players' variables, the budgets, and for
each item a row x + y <= 1. A leader's variable that is fixed protects its item, or requires it.
"""

import re

import numpy as np

from interknap.errors import InputError
from interknap.formats.fields import Fields
from interknap.formats.mibs.aux_file import Aux
from interknap.formats.mibs.model import Model
from interknap.inputs.checks import brief
from interknap.inputs.limits import check_size
from interknap.runtime.arrays import Floats, Ints, Mask


def knapsack_fields(model: Model, aux: Aux) -> Fields:
    model = _with_upper_bounds_only(model)
    if aux.costs or (aux.budget is not None and not len(model.column_names)):
        return _interdiction_form(model, aux)
    return _two_level_form(model, aux)


def _refusal(reason: str) -> InputError:
    return InputError(f"not knapsack interdiction: {reason}")


def _refuse_any(faulty: Mask, names: list[str], reason: str) -> None:
    """Refuse if any row or column is faulty. `reason` has a place for the first one's name."""
    if faulty.any():
        raise _refusal(reason.format(brief(names[int(faulty.argmax())])))


def _marked(positions: Ints, size: int) -> Mask:
    return np.bincount(positions, minlength=size) > 0


def _with_upper_bounds_only(model: Model) -> Model:
    """The model with each row as "at most", and no negative number in it."""
    lower, upper = model.row_bounds
    sign = np.where(np.isposinf(upper) & np.isfinite(lower), -1.0, 1.0)
    lower, upper = np.where(sign < 0, (-upper, -lower), (lower, upper))
    values = model.entry_values * sign[model.entry_rows]
    names = model.row_names
    _refuse_any(
        (lower > 0) | (upper < 0), names, "row {} demands a least amount, which no knapsack does"
    )
    _refuse_any(
        _marked(model.entry_rows[values < 0], len(names)),
        names,
        "row {} is no knapsack constraint: it has a negative weight",
    )
    _refuse_any(~np.isfinite(upper), names, "row {} has no limit")
    return model._replace(row_bounds=np.array([lower, upper]), entry_values=values)


def _check_binary(model: Model, bounded_by_rows: bool, may_be_fixed: Mask | bool = False) -> None:
    lower, upper = model.column_bounds
    _refuse_any(~model.is_integer, model.column_names, "variable {} is continuous, not binary")
    is_binary = (lower > -1) & (lower <= 0) & (upper >= 1) & (bounded_by_rows | (upper < 2))
    is_binary |= may_be_fixed & (((lower == 0) & (upper == 0)) | ((lower == 1) & (upper >= 1)))
    _refuse_any(~is_binary, model.column_names, "variable {} does not range over 0 and 1")


def _is_indexed(labels: list[str], aux: Aux) -> bool:
    return not aux.by_name and all(re.fullmatch("[0-9]{1,12}", label) for label in labels)


def _positions(labels: list[str], names: list[str], aux: Aux, what: str, shift: int = 0) -> Ints:
    if _is_indexed(labels, aux):
        positions = [int(label) - shift for label in labels]
    else:
        known = {name: position for position, name in enumerate(names)}
        positions = [known.get(label, -1) for label in labels]
    for label, position in zip(labels, positions, strict=True):
        if not 0 <= position < len(names):
            raise InputError(
                f"the aux file lists the {what} {brief(label)}, which is not among the model's "
                f"{len(names)}"
            )
    if len(set(positions)) < len(positions):
        raise InputError(f"the aux file lists a {what} twice")
    return np.array(positions, np.int64)


def _interdiction_form(model: Model, aux: Aux) -> Fields:
    size, height = len(model.column_names), len(model.row_names)
    _check_binary(model, bounded_by_rows=False)
    if len(aux.columns) != size:
        raise InputError(f"the aux file has {len(aux.columns)} items, but the model has {size}")
    # Indices count the leader's variables, the budget and the rows x + y <= 1, which MibS adds.
    # Its releases differ in whether the leader's variables come first.
    shifted = _is_indexed(aux.columns, aux) and all(int(label) >= size for label in aux.columns)
    followers = _positions(aux.columns, model.column_names, aux, "variable", size * shifted)
    if _is_indexed(aux.rows, aux):
        has_all_rows = len(set(aux.rows)) in (height, height + size)
    else:
        has_all_rows = set(model.row_names) <= set(aux.rows)
    if not has_all_rows:
        raise _refusal("the aux file does not give all of the model's rows to the follower")
    # MibS takes the model's objective to be the follower's, and negates it for the leader.
    negated = np.sign(model.objective[followers]) @ np.sign(np.array(aux.profits, float)) < 0
    _check_objectives(model._replace(objective=model.objective * (-1) ** negated), aux, followers)
    costs = [aux.costs[column] for column in followers]  # they follow the model's order
    return _fields(model, aux, followers, np.arange(height), costs, aux.budget)


def _two_level_form(model: Model, aux: Aux) -> Fields:
    columns, rows = model.column_names, model.row_names
    followers = _positions(aux.columns, columns, aux, "variable")
    is_follower = _marked(followers, len(columns))
    if len(columns) != 2 * len(followers):
        raise _refusal(
            f"the follower has {len(followers)} variables and the leader "
            f"{len(columns) - len(followers)}, but each item needs one of each (or, in the "
            "interdiction form, a cost IC)"
        )
    on_follower = is_follower[model.entry_columns]
    has_follower = _marked(model.entry_rows[on_follower], len(rows))
    has_leader = _marked(model.entry_rows[~on_follower], len(rows))
    is_link = has_follower & has_leader
    if aux.budget is not None and not is_link.any():
        # IB without IC asks MibS to add the rows x + y <= 1, pairing the variables in order.
        _check_binary(model, bounded_by_rows=False, may_be_fixed=~is_follower)
        is_followers_row = ~has_leader
        leaders = np.flatnonzero(~is_follower)[followers.argsort().argsort()]
    else:
        is_followers_row = _marked(_positions(aux.rows, rows, aux, "constraint"), len(rows))
        _refuse_any(
            has_follower & ~is_followers_row, rows, "the leader's row {} limits the follower"
        )
        _refuse_any(
            has_leader & ~has_follower & is_followers_row,
            rows,
            "the follower's row {} has only the leader's variables",
        )
        leaders = _partners(model, is_link, on_follower)[followers]
        _check_binary(model, bounded_by_rows=True, may_be_fixed=~is_follower)
    _check_objectives(model, aux, followers)
    budget_rows = np.flatnonzero(~is_followers_row)
    if not len(budget_rows):
        raise _refusal("the leader has no budget")
    costs, budgets = _dense(model, budget_rows, leaders), model.row_bounds[1, budget_rows]
    capacity_rows = np.flatnonzero(is_followers_row & ~is_link)
    fields = _fields(model, aux, followers, capacity_rows, costs, budgets)
    lower, upper = model.column_bounds[:, leaders]
    fields.protected, fields.required = upper < 1, lower > 0
    return fields


def _partners(model: Model, is_link: Mask, on_follower: Mask) -> Ints:
    """For each of the follower's variables, the leader's variable that interdicts it."""
    rows, columns = model.entry_rows, model.entry_columns
    height, width = len(is_link), len(model.column_names)
    differs = _marked(rows[model.entry_values != model.row_bounds[1, rows]], height)
    _refuse_any(
        is_link & (differs | (np.bincount(rows, minlength=height) != 2)),
        model.row_names,
        "row {} joins the two players' variables, but is not x + y <= 1",
    )
    in_link = is_link[rows]
    _refuse_any(
        np.bincount(columns[in_link], minlength=width) != 1,
        model.column_names,
        "variable {} is not in exactly one row x + y <= 1",
    )
    leader_of_row, partners = np.zeros(height, np.int64), np.zeros(width, np.int64)
    leader_of_row[rows[~on_follower]] = columns[~on_follower]
    partners[columns[in_link]] = leader_of_row[rows[in_link]]
    return partners


def _check_objectives(model: Model, aux: Aux, followers: Ints) -> None:
    profits = np.zeros(len(model.column_names))
    profits[followers] = aux.profits
    if profits.max(initial=0) <= 0:  # the sense is the wrong way round
        _refuse_any(profits < 0, model.column_names, "the follower makes a loss on variable {}")
    _refuse_any(
        ~np.isclose(model.objective, profits, rtol=1e-9, atol=0),
        model.column_names,
        "the leader does not minimise the follower's profit: the objectives differ at {}",
    )
    if model.offset:
        raise _refusal("the leader's objective has a constant term")


def _dense(model: Model, rows: Ints, columns: Ints) -> Floats:
    """The part of the matrix in `rows`, which have no entries outside `columns`."""
    check_size(len(columns), len(rows))
    row_at = np.full(len(model.row_names), -1)
    column_at = np.zeros(len(model.column_names), np.int64)
    row_at[rows], column_at[columns] = np.arange(len(rows)), np.arange(len(columns))
    chosen = row_at[model.entry_rows] >= 0
    matrix = np.zeros((len(rows), len(columns)))
    places = row_at[model.entry_rows[chosen]], column_at[model.entry_columns[chosen]]
    matrix[places] = model.entry_values[chosen]
    return matrix


def _fields(
    model: Model, aux: Aux, followers: Ints, rows: Ints, costs: object, budget: object
) -> Fields:
    if not len(rows):
        raise _refusal("the follower has no capacity")
    weights, capacities = _dense(model, rows, followers), model.row_bounds[1, rows]
    names = [model.column_names[column] for column in followers]
    # Names such as y0, y1 and so on say no more than positions do.
    numbered = all(name[-1:].isdigit() for name in names)
    generic = numbered and len({re.sub("[0-9]", "", name) for name in names}) <= 1
    return Fields(
        aux.profits,
        weights if len(rows) > 1 else weights[0],
        costs,
        budget,
        capacities if len(rows) > 1 else capacities[0],
        names=None if generic else names,
    )

"""A child process in which HiGHS reads a model, and sends back its arrays.

HiGHS prints to standard output, and a damaged file can crash it or make it hang.
"""

from interknap.runtime.children import Parent


def read_with_highs(parent: Parent) -> None:
    """Receives the path of a model, and sends its content, or None if HiGHS refuses it."""
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("small_matrix_value", 1e-12)
    for option in ("large_matrix_value", "infinite_bound", "infinite_cost"):
        highs.setOptionValue(option, 1e300)
    if highs.readModel(parent.receive()) == highspy.HighsStatus.kError:
        parent.send(None)
        return
    model = highs.getLp()
    matrix = model.a_matrix_  # the readers store it by column
    content = {
        "column_names": model.col_names_,
        "row_names": model.row_names_,
        "objective": list(model.col_cost_),
        "maximises": model.sense_ == highspy.ObjSense.kMaximize,
        "offset": model.offset_,
        "is_quadratic": highs.getHessianNumNz() > 0,
        "is_integer": [kind == highspy.HighsVarType.kInteger for kind in model.integrality_],
        "column_bounds": [list(model.col_lower_), list(model.col_upper_)],
        "row_bounds": [list(model.row_lower_), list(model.row_upper_)],
        "starts": list(matrix.start_),
        "rows": list(matrix.index_),
        "values": list(matrix.value_),
    }
    parent.send(content)

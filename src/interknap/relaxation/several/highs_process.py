"""A child process that solves one MILP with HiGHS, and sends news of it as they come.

HiGHS runs in a process of its own, because some builds print to standard output even when
silenced, and because it can go seconds without looking at a time limit or an interrupt.
"""

from typing import Any

from interknap.runtime.children import Parent


def solve_with_highs(parent: Parent) -> None:
    """Receives a model, a start and options. Sends ("solution", values) and ("bound", value)."""
    import highspy

    model, start, options = parent.receive()

    def send(kind: str, content: Any) -> None:
        parent.send((kind, content))

    best_bound = 0.0

    def send_bound(event: Any) -> None:
        nonlocal best_bound
        if best_bound * 1.001 < event.data_out.mip_dual_bound < highspy.kHighsInf:
            best_bound = event.data_out.mip_dual_bound
            send("bound", best_bound)

    highs = highspy.Highs()
    for name, value in options.items():
        highs.setOptionValue(name, value)
    highs.passModel(*model)
    solution = highspy.HighsSolution()
    solution.col_value = start
    highs.setSolution(solution)
    highs.cbMipInterrupt.subscribe(send_bound)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: send("solution", list(event.data_out.mip_solution))
    )
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        send("solution", list(highs.getSolution().col_value))
        send("bound", highs.getInfo().mip_dual_bound)

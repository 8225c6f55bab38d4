"""The plans that leave no more than fits, settled by the leader's own knapsack.

Such a plan is worth the profit that it keeps, which is at least the least that any plan keeps.
And the plan that keeps least is worth no more than that, whether or not it fits.
"""

from interknap.exact.several.game import Game
from interknap.exact.several.plans import leader_steps
from interknap.runtime.turns import Crew, Steps


def steps(game: Game, crew: Crew) -> Steps:
    profits = game.problem.profits
    total = int(profits.sum())
    for ceiling, work in leader_steps(game, profits, crew, lambda: total - game.cutoff - 1):
        game.prove(fitting=total - ceiling)
        yield work
        if game.fitting_bound > game.cutoff:
            return

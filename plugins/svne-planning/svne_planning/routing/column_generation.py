"""The linear program over paths that every multicommodity flow problem here shares.

It starts from given flows. A column moves a share of one start flow onto another path, or drops it.
So the start is the point 0, and only the flows that are worth moving ever enter the LP. There is a
row for each arc that can limit the traffic, and its dual value is the arc's price. New columns are
the cheapest paths under these prices, until none is cheaper than what its flow pays already.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import coo_array

from svne_framework.toolkit import Bools, Floats, Ints

from ..highs import PRIMAL_SIMPLEX, Model
from ..model.deadline import NO_DEADLINE, Deadline
from ..model.paths import NO_ARC, PathFlows
from ..model.problem import ROUNDING
from .greedy import hop_prices
from .shortest_paths import PathPricer

# A count and not a time, so that a verdict repeats. Whatever gap is left then is reported.
MOST_ROUNDS = 400
# New columns a round, for the flows that gain most. More mean fewer rounds, but longer ones.
COLUMNS_A_ROUND = 250
# An LP is solved once its bound is this near to its objective, as a share.
PRECISION = 1e-8
# Among paths of one price the short and empty win: a hop costs this share of the highest price.
TIE_BREAK = 1e-6
# The work of a round in about microseconds: of itself, for each flow, and for a simplex iteration.
WORK_OF_A_ROUND = 1500
WORK_OF_A_FLOW = 0.2
WORK_OF_AN_ITERATION = 30
NO_ROW = -1


class Round(NamedTuple):
    """What one solution of the LP gives.

    Attributes:
        objective: The LP's least cost so far.
        price: The price of each arc, in the objective's unit for each unit of bandwidth.
        least_payment: What all flows would pay together, each on its cheapest path or dropped.
    """

    objective: float
    price: Floats
    least_payment: float


class Moves(NamedTuple):
    """Columns: each moves the start flow at `origin` onto a path of `flows`, or drops it."""

    origin: Ints
    flows: PathFlows


class PathLP:
    """The LP for flows that start as `start`. A start flow without arcs is dropped at first.

    The caller adds its own columns to `model`, such as purchases, before the first round.

    Args:
        pricer: Finds the cheapest paths.
        start: The flows to move. Each of their demands has a path over the usable arcs.
        usable: The arcs that may be used.
        room: The load that each arc may carry.
        row_unit: For each arc, a bandwidth that scales its row to about 1.
        cost_unit: A value that scales the objective to about 1.
    """

    def __init__(
        self,
        pricer: PathPricer,
        start: PathFlows,
        usable: Bools,
        room: Floats,
        row_unit: Floats,
        cost_unit: float,
    ) -> None:
        problem = pricer.problem
        self._pricer = pricer
        self._start = start
        self._usable = usable
        self._row_unit = row_unit
        self._cost_unit = cost_unit
        self._start_loads = start.loads(len(usable))
        self._demands, self._demand_of_flow = np.unique(start.demand, return_inverse=True)
        self.row_arcs = problem.limiting_arcs[usable[problem.limiting_arcs]]
        """The arc of each of the first rows."""
        self._row_of_arc = np.full(len(usable) + 1, NO_ROW)
        self._row_of_arc[self.row_arcs] = np.arange(len(self.row_arcs))
        self.model = Model(presolve="off", simplex_strategy=PRIMAL_SIMPLEX)
        free = ((room - self._start_loads) / row_unit)[self.row_arcs]
        self.model.add_rows(np.full(len(free), -np.inf), free)
        self._drop_cost = np.full(len(start), np.inf)
        self._loss_row = NO_ROW
        self._row_of_flow = np.full(len(start), NO_ROW)
        self._moves = Moves(np.zeros(0, dtype=np.intp), PathFlows.empty())
        self._shares = np.zeros(0)

    def set_drop_costs(self, unit_cost: Floats) -> None:
        """Let flows be dropped, at `unit_cost[demand]` for each unit of bandwidth."""
        self._drop_cost = unit_cost[self._start.demand]
        if len(self._moves.origin):
            self.model.set_costs(self._move_columns(), self._costs(self._moves))

    def forbid_more_loss(self) -> None:
        """Keep the bandwidth that is dropped at or below that of the last solution."""
        change = self._loss_changes(self._moves)
        entries = np.zeros((1, self.model.column_count))
        entries[0, self._move_columns()] = change
        self._loss_row = self.model.row_count
        limit = float(change[: len(self._shares)] @ self._shares)
        self.model.add_rows(np.array([-np.inf]), np.array([limit]), entries)

    def optimise(
        self,
        is_done: Callable[[Round], bool],
        good_enough: float = -math.inf,
        deadline: Deadline = NO_DEADLINE,
    ) -> None:
        """Solve and price in turn, until no column helps.

        Args:
            is_done: Sees each round, and can end the search.
            good_enough: An objective that ends the search at once.
            deadline: The time limit.

        Raises:
            TimeoutError: If the `deadline` passes. `flows` then gives the last solution.
        """
        start = self._start
        for _ in range(MOST_ROUNDS):
            solution = self.model.solve_lp(deadline)
            self._shares = solution.values[self._move_columns()]
            self._pricer.work += WORK_OF_A_ROUND + WORK_OF_A_FLOW * len(start)
            self._pricer.work += WORK_OF_AN_ITERATION * solution.iterations
            objective = solution.objective * self._cost_unit
            if objective <= good_enough:
                return
            price, drop_price = self._prices(solution.duals)
            paid = self._least_known_prices(price, drop_price)
            least = np.minimum(self._least_path_prices(price, paid), drop_price)
            if is_done(Round(objective, price, float(start.amount @ least))):
                return
            gain = start.amount * (paid - least)
            noise = PRECISION * start.amount * paid + ROUNDING**2 * self._cost_unit
            gainers = np.flatnonzero(gain > noise)
            gainers = gainers[np.argsort(-gain[gainers], kind="stable")]
            if not self._add_better_moves(gainers, least >= drop_price, price, paid):
                return

    def flows(self) -> PathFlows:
        """Return the flows of the last solution, without those that are dropped."""
        solved = np.arange(len(self._shares))
        origin = self._moves.origin[solved]
        shares = np.where(self._shares > ROUNDING, self._shares, 0.0)
        moved_share = np.bincount(origin, shares, len(self._start))
        shares /= np.maximum(moved_share, 1.0)[origin]
        staying_share = np.where(moved_share < 1 - ROUNDING, 1 - moved_share, 0.0)
        staying = self._start.carrying(self._start.amount * staying_share)
        moved = self._moves.flows.where(solved).carrying(shares * self._start.amount[origin])
        flows = PathFlows.joined([staying, moved])
        return flows.where(~_is_dropped(flows))

    def paths_tried(self) -> PathFlows:
        """Return the path of every column."""
        return self._moves.flows.where(~_is_dropped(self._moves.flows))

    def _loads(self) -> Floats:
        """Return each arc's load in the last solution, from the few flows that it moves."""
        taken = np.flatnonzero(self._shares)
        after = self._moves.flows.where(taken)
        before = self._start.where(self._moves.origin[taken])
        amount = self._shares[taken] * after.amount
        arc_count = len(self._usable)
        gained = after.with_amounts(amount).loads(arc_count)
        return self._start_loads + gained - before.with_amounts(amount).loads(arc_count)

    def _move_columns(self) -> Ints:
        columns = self.model.column_count
        return np.arange(columns - len(self._moves.origin), columns)

    def _prices(self, duals: Floats) -> tuple[Floats, Floats]:
        """Return the price of a unit on each arc, and that of dropping a unit of each flow."""
        row_price = np.maximum(-duals, 0.0)
        price = np.zeros(len(self._usable))
        price[self.row_arcs] = row_price[: len(self.row_arcs)]
        price *= self._cost_unit / self._row_unit
        if self._loss_row == NO_ROW:
            return price, self._drop_cost
        return price, self._drop_cost + row_price[self._loss_row]

    def _least_known_prices(self, price: Floats, drop_price: Floats) -> Floats:
        """Return what a unit of each flow pays on the best of its start and its columns."""
        origin, moved = self._moves
        paid = np.where(_is_dropped(self._start), drop_price, self._start.price(price))
        after_move = np.where(_is_dropped(moved), drop_price[origin], moved.price(price))
        np.minimum.at(paid, origin, after_move)
        return paid

    def _least_path_prices(self, price: Floats, paid: Floats) -> Floats:
        most_paid = np.zeros(len(self._demands))
        np.maximum.at(most_paid, self._demand_of_flow, paid)
        open_price = np.where(self._usable, price, np.inf)
        least = self._pricer.least_prices(open_price, self._demands, most_paid * (1 - PRECISION))
        return least[self._demand_of_flow]

    def _add_better_moves(
        self, gainers: Ints, is_best_dropped: Bools, price: Floats, paid: Floats
    ) -> bool:
        """Add columns for the first of the `gainers` that have one. Tell whether any had."""
        network = self._pricer.problem.network
        room = network.capacity - self._loads()
        tie_break = TIE_BREAK * (price.max(initial=0.0) or 1.0) * hop_prices(network, room)
        batch_size = max(COLUMNS_A_ROUND, len(gainers) // 8)
        # Where prices differ widely, the tie-break can hide the cheapest path.
        for search_price in (price + tie_break, price):
            for first in range(0, len(gainers), batch_size):
                batch = gainers[first : first + batch_size]
                onto_paths = self._moves_to_paths(batch[~is_best_dropped[batch]], search_price)
                is_better = onto_paths.flows.price(price) < paid[onto_paths.origin] * (1 - ROUNDING)
                dropped = batch[is_best_dropped[batch]]
                origin = np.concatenate([onto_paths.origin[is_better], dropped])
                if len(origin):
                    parts = [onto_paths.flows.where(is_better), without_paths(self._start, dropped)]
                    self._add_moves(Moves(origin, PathFlows.joined(parts)))
                    return True
        return False

    def _moves_to_paths(self, origin: Ints, price: Floats) -> Moves:
        demands = self._start.demand[origin]
        open_price = np.where(self._usable, price, np.inf)
        paths = self._pricer.cheapest_paths(open_price, np.unique(demands))
        path_of_demand = np.full(len(self._pricer.problem.demands), NO_ROW)
        path_of_demand[paths.demand] = np.arange(len(paths))
        origin = origin[path_of_demand[demands] != NO_ROW]
        paths = paths.where(path_of_demand[self._start.demand[origin]])
        return Moves(origin, paths.with_amounts(self._start.amount[origin]))

    def _add_moves(self, moves: Moves) -> None:
        self._add_share_rows(moves.origin)
        self.model.add_columns(self._costs(moves), self._matrix(moves), upper=1.0)
        origin = np.concatenate([self._moves.origin, moves.origin])
        self._moves = Moves(origin, PathFlows.joined([self._moves.flows, moves.flows]))

    def _add_share_rows(self, origin: Ints) -> None:
        """Keep a flow's shares within 1, once it is about to get a second column.

        Until then the column's own bound does that, which keeps the LP small.
        """
        needs_row = np.zeros(len(self._start), dtype=bool)
        needs_row[origin] = self._row_of_flow[origin] == NO_ROW
        first_moves = np.flatnonzero(needs_row[self._moves.origin])
        count = len(first_moves)
        if not count:
            return
        self._row_of_flow[self._moves.origin[first_moves]] = self.model.row_count + np.arange(count)
        places = np.arange(count), self._move_columns()[first_moves]
        entries = coo_array((np.ones(count), places), shape=(count, self.model.column_count))
        self.model.add_rows(np.full(count, -np.inf), np.ones(count), entries)

    def _matrix(self, moves: Moves) -> Any:
        """Return the entries of new columns: the load that each adds to or takes off each arc."""
        count = len(moves.origin)
        every_column = np.arange(count)
        rows = [self._row_of_flow[moves.origin], np.full(count, self._loss_row)]
        columns = [every_column, every_column]
        values = [np.ones(count), self._loss_changes(moves)]
        for sign, flows in ((1.0, moves.flows), (-1.0, self._start.where(moves.origin))):
            arcs = flows.loaded_arcs()
            column, hop = np.nonzero(self._row_of_arc[arcs] != NO_ROW)
            arc = arcs[column, hop]
            rows.append(self._row_of_arc[arc])
            columns.append(column)
            values.append(sign * flows.amount[column] / self._row_unit[arc])
        row = np.concatenate(rows)
        is_entry = row != NO_ROW
        places = row[is_entry], np.concatenate(columns)[is_entry]
        shape = self.model.row_count, count
        return coo_array((np.concatenate(values)[is_entry], places), shape=shape)

    def _loss_changes(self, moves: Moves) -> Floats:
        """Return by how much each move raises the bandwidth that is dropped, in the cost unit."""
        was_dropped = _is_dropped(self._start)[moves.origin]
        change = _is_dropped(moves.flows).astype(float) - was_dropped
        return np.asarray(change * moves.flows.amount / self._cost_unit)

    def _costs(self, moves: Moves) -> Floats:
        drop_cost = self._drop_cost[moves.origin]
        return np.asarray(self._loss_changes(moves) * np.where(drop_cost < math.inf, drop_cost, 0))


def without_paths(flows: PathFlows, chosen: Ints) -> PathFlows:
    """Return the `chosen` of `flows` as dropped: with their amounts, but without arcs."""
    no_arcs = np.full((len(chosen), 1), NO_ARC)
    return PathFlows(flows.demand[chosen], flows.amount[chosen], flows.both_ways[chosen], no_arcs)


def _is_dropped(flows: PathFlows) -> Bools:
    return np.asarray(flows.arcs[:, 0] == NO_ARC)

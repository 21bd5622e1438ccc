from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from so_pyomo.errors import InputError
from so_pyomo.fleet import Fleet, Interval, Rule, optimal, simulate, size, tune
from so_pyomo.fleet.results import write_folder
from so_pyomo.fleet.tuning.random_and_greedy import Tuner
from so_pyomo.report import write_report
from so_pyomo.report.fleet import plots as fleet_plots
from tests.fleet.records.made_up import poisson_trips, saved
from tests.fleet.systems import EXAMPLES, product_form, three_regions, two_regions


@pytest.fixture(scope="module")
def tuned():
    return tune(three_regions(), effort=0.1)


@pytest.fixture(scope="module")
def sized():
    return size(three_regions(), target_share=0.9, controller="static", effort=0.4)


def searched(fleet, controller="event", search="both", *, paper=False, clock="variation", effort=0.03):
    return Tuner(fleet, controller, paper, clock, seed=1).run(search, effort)


def test_tuned_rule_is_within_15_percent_of_the_optimum(tuned):
    best = optimal(three_regions()).cost
    assert tuned.bound <= best <= tuned.cost <= 1.15 * best
    assert tuned.comparison.sort_values("cost").rule.tolist()[:2] == ["bound", "tuned event-driven"]


def test_the_reported_cost_is_that_of_a_separate_simulation(tuned):
    assert simulate(three_regions(), rule=tuned.rule).cost == tuned.cost
    assert tuned.cost not in tuned.history.cost.tolist()


@pytest.fixture(scope="module")
def best_of_all_rules():
    fleet = two_regions()
    rules = [
        Rule("event", fleet.regions, levels=[north, south], threshold=threshold)
        for north, south, threshold in product(range(5), range(5), range(3))
        if north + south <= 4
    ]
    return min(simulate(fleet, rule=rule, hours=5000, replications=8).cost for rule in rules)


@pytest.mark.parametrize(("search", "clock"), [("greedy", "variation"), ("random", "variation"), ("both", "standard")])
def test_each_search_finds_what_enumeration_does(search, clock, best_of_all_rules):
    rule = searched(two_regions(), search=search, clock=clock, paper=True)
    assert rule.reserve.tolist() == [0]
    assert simulate(two_regions(), rule=rule, hours=5000, replications=8).cost <= 1.03 * best_of_all_rules


@pytest.mark.parametrize("search", ["greedy", "random"])
def test_each_search_improves_on_a_poor_start(search, monkeypatch):
    fleet = Fleet.load(EXAMPLES / "fleet.toml")
    start = Rule("event", fleet.regions, levels=[8] * 6, threshold=4)
    monkeypatch.setattr(Tuner, "_starting_points", lambda self: [np.array([[8] * 6 + [0, 4]])])
    rule = searched(fleet, search=search)
    assert simulate(fleet, rule=rule, hours=100).cost < 0.9 * simulate(fleet, rule=start, hours=100).cost


def test_the_papers_time_rule_keeps_even_levels_and_tuned_levels_beat_it():
    fleet = two_regions()
    even, free = searched(fleet, "time", paper=True), searched(fleet, "time")
    assert even.levels.tolist() == [[2, 2]]
    assert simulate(fleet, rule=free, hours=5000).cost < simulate(fleet, rule=even, hours=5000).cost


def test_levels_follow_demand_that_varies_and_a_search_repeats():
    out, minutes = np.array([[2, 12], [1, 1]]), [[8, 10], [10, 8]]
    fleet = Fleet(10, 0.8, ["a", "b"], [Interval(out, minutes, 12), Interval(out[::-1, ::-1], minutes, 12)])
    rule = searched(fleet)
    assert rule.levels.argmax(axis=1).tolist() == [0, 1]
    assert searched(fleet).to_dict() == rule.to_dict()


def test_size_agrees_with_the_product_form(sized):
    def served(vehicles):
        fleet = replace(three_regions(), vehicles=vehicles)
        lost, _ = product_form(fleet, sized.rule.empty_per_hour[0])
        return 1 - np.average(lost, weights=fleet.requests_per_hour[0].sum(axis=1))

    assert served(sized.vehicles) >= 0.9 - sized.served_share_ci
    assert served(sized.vehicles - 1) < 0.9 + sized.served_share_ci
    assert sized.curve.served_share.tolist() == pytest.approx([served(n) for n in sized.curve.vehicles], abs=0.005)


def test_a_tuned_rule_needs_fewer_vehicles(sized):
    result = size(three_regions(), target_share=0.9, effort=0.1)
    assert result.fewest_possible <= result.vehicles < sized.vehicles
    assert result.served_share >= 0.9


def test_a_share_out_of_reach_gives_no_size():
    result = size(two_regions(), controller="none", effort=0.1)
    assert result.vehicles is None
    assert result.served_share == pytest.approx(1 - 5 * 7 / 8 / 6, abs=0.005)
    with pytest.raises(InputError, match=r"such as 0\.95"):
        size(two_regions(), target_share=95)


def test_figures_show_the_results(tuned, sized, tmp_path):
    odd_names = tuned.comparison_by_region.replace({"region": {"a": r"$\oops$"}})
    figures = [
        fleet_plots.comparison_figure(tuned.comparison, 0.7),
        fleet_plots.size_figure(sized.curve, sized.target_share, sized.fewest_possible, sized.vehicles),
        fleet_plots.regions_figure(odd_names),
        fleet_plots.regions_figure(tuned.simulation.by_region),
        fleet_plots.intervals_figure(tuned.simulation.by_interval),
        fleet_plots.history_figure(tuned.history),
    ]
    for figure in figures:
        figure.savefig(tmp_path / "figure.svg")
    ends = [bar.get_x() + bar.get_width() for bar in figures[0].axes[0].patches[5:]]
    assert ends == pytest.approx(tuned.comparison.cost.tolist())
    assert f"smallest fleet: {sized.vehicles}" in figures[1].axes[0].get_legend_handles_labels()[1]


@pytest.mark.usefixtures("short_runs")
def test_a_rival_that_costs_less_is_the_one_saved(monkeypatch, tmp_path):
    monkeypatch.setattr(Tuner, "_projected", lambda self, point: np.array([[0, 4, 0, 0]]))
    result = tune(two_regions(), effort=0.001)
    costs = result.comparison.set_index("rule").cost.drop("bound")
    assert result.chosen == costs.idxmin() != "tuned event-driven"
    assert simulate(two_regions(), rule=result.rule).cost == result.cost == costs.min()
    write_folder(tmp_path, "tune", result, two_regions(), "so-pyomo fleet tune")
    assert Rule.load(tmp_path).controller != "event"
    assert "Use the untuned rule" in write_report(tmp_path).read_text(encoding="utf-8")


@pytest.mark.usefixtures("short_runs")
def test_size_grows_until_the_replay_meets_the_target(tmp_path):
    """The records have twice the model's demand, and one region loses what Erlang's formula says."""
    fleet = Fleet(1, 0.7, ["a"], [Interval([[10]], [[30]])])
    records = saved(poisson_trips(np.full((960, 1, 1), 20), 30, 0, ["a"]), tmp_path)

    def erlang(load):
        lost, vehicles = 1, 0
        while lost > 0.05:
            vehicles += 1
            lost = load * lost / (vehicles + load * lost)
        return vehicles

    assert size(fleet, controller="none").vehicles == erlang(5)
    result = size(fleet, controller="none", trips=records)
    assert abs(result.vehicles - erlang(10)) <= 1
    assert result.replayed_share >= 0.945 > result.curve.set_index("vehicles").replayed_share[result.vehicles - 1]
    assert any("sized on the replay" in note for note in result.notes)

"""From the settings to the table of schedules, whichever source they ask for."""

from zonation.errors import Faults
from zonation.files.reader import Reader
from zonation.files.spec import ProblemSettings
from zonation.forest.forest import Forest
from zonation.roads.read_roads import check_mills
from zonation.schedules.age_classes import with_area_indicators
from zonation.schedules.baseline import with_baseline
from zonation.schedules.cutovers import with_cutovers
from zonation.schedules.marxan import marxan_schedules
from zonation.schedules.regimes import regime_schedules
from zonation.schedules.road_access import with_network
from zonation.schedules.rules import apply_rules
from zonation.schedules.sanity_checks import settings_notes
from zonation.schedules.schedule_table import ScheduleTable
from zonation.schedules.simulator import simulator_schedules
from zonation.schedules.single_cut import single_cut_schedules
from zonation.schedules.stand_groups import with_groups


def make_schedules(
    forest: Forest | None, settings: ProblemSettings, reader: Reader, outcomes: list[str], faults: Faults
) -> tuple[Forest, ScheduleTable, ProblemSettings]:
    """Notes go to the forest. `faults` are those found so far, which are raised with any new ones.

    The settings come back with whatever the source adds to them.
    """
    given = settings
    with faults.gather():
        check_mills(settings)
    if settings.marxan is not None:
        forest, table, settings = marxan_schedules(forest, settings, reader, outcomes, faults)
    elif settings.schedules is not None:
        forest, table = simulator_schedules(forest, settings, reader, outcomes)
        faults.stop()
    else:
        assert forest is not None
        source = regime_schedules if settings.regimes else single_cut_schedules
        table = source(forest, settings, reader, outcomes, faults)
    if settings.schedules is None:  # a simulator's table has ages of its own, in each of its scenarios
        table = with_area_indicators(forest, table, settings, outcomes)
    table = with_groups(forest, table, settings)
    forest.notes += settings_notes(forest, given)
    table = with_network(forest, table, settings, reader)
    table = with_cutovers(forest, apply_rules(forest, table, settings), settings.rules)
    table = with_baseline(forest, table, settings, reader)
    forest.notes = list(dict.fromkeys(reader.without_folders(forest.notes)))
    return forest, table, settings

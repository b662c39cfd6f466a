"""Which changes make a kept result stale."""

from curecore.analysis.topics.table import TOPICS
from pages.parts.session.workspace import Workspace


def test_a_new_time_unit_outdates_the_predictions_but_not_the_fit():
    space = Workspace()
    space.open_sample("colon")
    run, prediction = space.run_key, space.topic_key("prediction")
    space.update(endpoint=space.analysis.endpoint.changed(unit="weeks"))
    assert space.run_key == run
    assert space.topic_key("prediction") != prediction


def test_describing_the_endpoint_outdates_nothing():
    space = Workspace()
    space.open_sample("colon")
    before = [space.run_key, *map(space.topic_key, TOPICS)]
    space.update(endpoint=space.analysis.endpoint.changed(name="Relapse", other_deaths=True))
    assert [space.run_key, *map(space.topic_key, TOPICS)] == before
    space.update(endpoint=space.analysis.endpoint.changed(event_value=0))
    assert not [key for key in (space.run_key, *map(space.topic_key, TOPICS)) if key in before]


def test_the_arm_the_baseline_and_the_unit_of_a_background_outdate_the_fit():
    space = Workspace()
    space.open_sample("colon")
    baseline, keys = space.analysis.baseline, [space.run_key]
    for change in (
        {"arm": None},
        {"baseline": baseline.changed(name="weibull")},
        {"baseline": baseline.changed(name="weibull", background="age")},
        {"endpoint": space.analysis.endpoint.changed(unit="weeks")},
    ):
        space.update(**change)
        assert space.run_key not in keys
        keys.append(space.run_key)

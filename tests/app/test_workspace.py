"""Which changes make a kept result stale."""

from pages.parts.session.workspace import Workspace


def test_a_new_time_unit_outdates_the_predictions_but_not_the_fit():
    space = Workspace()
    space.open_sample("colon")
    run, prediction = space.run_key, space.topic_key("prediction")
    space.update(endpoint=space.analysis.endpoint.changed(unit="weeks"))
    assert space.run_key == run
    assert space.topic_key("prediction") != prediction
